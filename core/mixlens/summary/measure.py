"""Every parameter's statistics, block by block. No limit is applied here."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from mixlens.arrays import Draws
from mixlens.fit import Fit
from mixlens.progress import Progress, silent
from mixlens.stats.nested import rhat_nested, superchain_members
from mixlens.stats.stuck import stuck_chains
from mixlens.summary import columns, plain

FEWEST_DRAWS = 12


def measure(
    fit: Fit,
    *,
    extra: bool = False,
    superchains: int | Sequence[int] | None = None,
    executor: Any = None,
    progress: Progress = silent,
) -> pd.DataFrame:
    """ESTIMATES, DIAGNOSTICS and FLAGS for each parameter; EXTRA and `rhat_nested` on request."""
    names = [*columns.ESTIMATES, *columns.DIAGNOSTICS, *columns.FLAGS]
    names += columns.EXTRA if extra else ()
    if superchains is not None:
        superchain_members(superchains, fit.n_chains)
        names.append("rhat_nested")

    def row(x: Draws) -> list[float]:
        enough = x.shape[1] >= FEWEST_DRAWS
        finite = bool(np.isfinite(x).all())
        values = plain.estimates(x)
        values += plain.diagnostics(x) if enough else [np.nan] * len(columns.DIAGNOSTICS)
        stuck = enough and finite and len(stuck_chains(x)) > 0
        values += [not finite, finite and x.min() == x.max(), stuck]
        if extra:
            values += plain.extra(x) if enough else [np.nan] * len(columns.EXTRA)
        return values if superchains is None else [*values, rhat_nested(x, superchains)]

    rows: list[list[float]] = []
    for start, stop in fit.store.spans(64):
        rows += map(row, fit.store.read(start, stop))
        progress("Computing diagnostics", stop, len(fit))
    return pd.DataFrame(rows, pd.Index(fit.names, name="name"), names, dtype=np.float64)
