"""The teaching lab: lessons, practice and the glossary. Their prose is in `assets/*.toml`."""
