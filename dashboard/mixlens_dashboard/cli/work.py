"""The steps that commands begin with: reading the fit, and getting ready to compute."""

import atexit
import gc
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from mixlens_dashboard.cli.options import Bundle
from mixlens_dashboard.cli.terminal import note, progress_bar

if TYPE_CHECKING:
    from mixlens import Fit


def read(paths: Sequence[str], reading: Bundle, judging: Bundle, *, quiet: bool = False) -> "Fit":
    """Load one fit, and pass on what the reader noted unless the findings will."""
    # Imports are most of a small run, and leave no garbage: collecting over them, then and at exit,
    # would add a sixth to its time.
    gc.disable()
    from mixlens.options import options_of

    gc.freeze()
    gc.enable()
    atexit.register(gc.freeze)  # For what is imported later, Numba above all.
    with progress_bar() as progress:
        fit = options_of(reading | judging)[0].load(list(paths), progress)
    for text in () if quiet else fit.notes:
        note(f"note: {text}")
    return fit


@contextmanager
def connected(judging: Bundle) -> Iterator[Bundle]:
    """The options as `mixlens.diagnose` takes them, with a Dask client for a scheduler."""
    options = dict(judging)
    with ExitStack() as stack:
        if scheduler := options.pop("scheduler", None):
            from mixlens.summary.cluster import connect

            options["executor"] = stack.enter_context(connect(scheduler))
        yield options


@contextmanager
def computing(judging: Bundle) -> Iterator[Bundle]:
    """The same, with a progress bar."""
    with progress_bar() as progress, connected(judging) as options:
        yield options | {"progress": progress}
