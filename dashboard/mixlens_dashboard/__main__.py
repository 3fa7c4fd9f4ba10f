"""`python -m mixlens_dashboard` is the `mixlens` command."""

from mixlens_dashboard.cli import main

main()
