"""Elements as Stan's columns spell them, wherever those turn up."""

import re
from functools import lru_cache

_ELEMENT = re.compile(r"([^.:]+)((?:\.(?:[0-9]+|real|imag))+)")


@lru_cache(maxsize=2**16)  # Each chain's file has the same names.
def element_name(column: str) -> str:
    """`theta[1,2]` for `theta.1.2`, and `a[1]:2[real]` for `a.1:2.real`."""
    if ":" in column:
        return ":".join(map(element_name, column.split(":")))
    match = _ELEMENT.fullmatch(column)
    return f"{match[1]}[{match[2][1:].replace('.', ',')}]" if match else column
