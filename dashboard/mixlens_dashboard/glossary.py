"""The glossary. Formulas are typeset as MathML, which browsers draw with nothing to fetch."""

import functools
import tomllib
from dataclasses import dataclass
from pathlib import Path

from markupsafe import Markup

SOURCE = Path(__file__).with_name("assets") / "glossary.toml"


@dataclass(frozen=True)
class Entry:
    title: str
    text: str
    formula: str = ""
    """LaTeX."""
    lesson: str = ""

    @functools.cached_property
    def mathml(self) -> Markup:
        from latex2mathml.converter import convert

        return Markup(convert(self.formula, display="block"))


@functools.cache
def entries() -> dict[str, Entry]:
    found = tomllib.loads(SOURCE.read_text(encoding="utf-8"))
    return {term: Entry(**entry) for term, entry in found.items()}
