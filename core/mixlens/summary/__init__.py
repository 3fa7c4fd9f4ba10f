"""The table of all parameters: `measure` computes the statistics and `grade` applies the limits."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from mixlens.errors import InputError
from mixlens.names import Patterns
from mixlens.progress import Progress, silent
from mixlens.readers import axes_implied_by, load
from mixlens.summary.grade import Limits, grade, public_columns
from mixlens.summary.measure import measure


def summary(
    source: Any,
    *,
    warmup: int | str | None = None,
    include: Patterns = None,
    exclude: Patterns = None,
    stats: str = "default",
    rhat_limit: float = Limits.rhat,
    ess_limit: float = Limits.ess,
    superchains: int | Sequence[int] | None = None,
    executor: Any = None,
    progress: Progress = silent,
) -> pd.DataFrame:
    """Estimates, diagnostics and a status for each parameter, in the source's order.

    `source` is anything that `load` takes. `stats="all"` adds the less common statistics,
    `superchains` adds nested R-hat, and `executor` is a Dask client to run the blocks on.
    """
    if stats not in ("default", "all"):
        raise InputError(f"stats is 'default' or 'all', not {stats!r}.")
    limits = Limits(rhat_limit, ess_limit)
    axes = axes_implied_by(superchains)
    fit = load(source, warmup, include=include, exclude=exclude, axes=axes, progress=progress)
    measured = measure(
        fit, extra=stats == "all", superchains=superchains, executor=executor, progress=progress
    )
    return public_columns(grade(measured, fit.n_chains, fit.n_draws, limits))
