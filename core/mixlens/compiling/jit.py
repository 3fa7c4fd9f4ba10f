"""How functions are compiled, and where the compiled code is kept."""

import hashlib
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import event
from numba.extending import intrinsic, register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

# Division by zero gives infinity or NaN, as in NumPy. Nothing here allocates, so Numba's reference
# counting is off, which shortens both the compilation and every call.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def exact(function: Function) -> Function:
    """A function that rounds as NumPy does. Whatever decides a tie must be one."""
    return register_jitable(fastmath=False, **OPTIONS)(function)


def vectorised(function: Function) -> Function:
    """A function whose sums may be taken in any order."""
    return register_jitable(fastmath={"reassoc", "contract"}, **OPTIONS)(function)


def inlined(function: Function) -> Function:
    """An exact function that is written into its callers, which spares a call and a compilation."""
    return numba.njit(inline="always", **OPTIONS)(function)


def part(function: Function) -> Function:
    """A large part, which is cached on its own, so that a compilation cut short is not all lost."""
    return _cached(function, no_cpython_wrapper=True)


def entry(function: Function) -> Function:
    """A stage that Python calls."""
    return _cached(function, nogil=True)


def _cached(function: Function, **options: Any) -> Function:
    """If anywhere is writable."""
    # Numba checks a cached function's own file for changes, but not the files of those it calls.
    function.__qualname__ += f"_{_source_digest(function.__code__.co_filename)}"
    try:
        return numba.njit(cache=True, **options, **OPTIONS)(function)
    except RuntimeError:
        return numba.njit(**options, **OPTIONS)(function)


def _source_digest(beside: str) -> str:
    files = [Path(__file__), *sorted(Path(beside).parent.glob("*.py"))]
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:12]


class NotCachedError(Exception):
    """A function would have to be compiled."""


class _Refusal(event.Listener):
    """Numba announces a compilation only after it has looked in the cache."""

    def __init__(self) -> None:
        self._thread = threading.get_ident()

    def on_start(self, compilation: event.Event) -> None:
        if threading.get_ident() == self._thread:
            raise NotCachedError

    def on_end(self, compilation: event.Event) -> None:
        pass


def cached_only() -> AbstractContextManager[Any]:
    """Within this, the calling thread gets NotCachedError in place of a wait."""
    return event.install_listener("numba:compile", _Refusal())


def _popcount(typing_context: Any, word: Any) -> Any:
    """The number of bits set in a word: one instruction."""
    return numba.int64(word), lambda context, builder, signature, words: builder.ctpop(words[0])


popcount: Any = intrinsic(_popcount)
