"""The steps that commands begin with: reading the fit, and getting ready to compute."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from mixlens_dashboard.cli.options import Bundle
from mixlens_dashboard.cli.terminal import note, progress_bar

if TYPE_CHECKING:
    from mixlens import Fit


def with_axes(reading: Bundle, judging: Bundle) -> Bundle:
    from mixlens.readers import axes_implied_by

    return {"axes": axes_implied_by(judging.get("superchains"))} | reading


def read(paths: Sequence[str], reading: Bundle, judging: Bundle, *, quiet: bool = False) -> "Fit":
    """Load one fit, and pass on what the reader noted unless the findings will."""
    # Imports are most of a small run, and leave no garbage: collecting over them, then and at exit,
    # would add a sixth to its time.
    gc.disable()
    import mixlens

    gc.freeze()
    gc.enable()
    with progress_bar() as progress:
        fit = mixlens.load(list(paths), **with_axes(reading, judging), progress=progress)
    for text in () if quiet else fit.notes:
        note(f"note: {text}")
    return fit


@contextmanager
def computing(judging: Bundle) -> Iterator[Bundle]:
    """The options as `mixlens.diagnose` takes them, with a Dask client and a progress bar."""
    options = dict(judging)
    with ExitStack() as stack:
        if scheduler := options.pop("scheduler", None):
            from mixlens.summary.cluster import connect

            options["executor"] = stack.enter_context(connect(scheduler))
        yield options | {"progress": stack.enter_context(progress_bar())}
