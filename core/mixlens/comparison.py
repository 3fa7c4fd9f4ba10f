"""Two summaries side by side."""

import numpy as np
import pandas as pd

from mixlens.names import LOG_DENSITY

NOTABLE_SHIFT = 3.0
"""A difference of means beyond this many standard errors is more than Monte Carlo noise."""


def compare(first: pd.DataFrame, second: pd.DataFrame) -> pd.DataFrame:
    """The parameters that both have, in the first's order; the second's columns end in `_other`.

    `shift` is the second mean less the first, in units of the MCSE of that difference. `lp__` gets
    none, because a reparameterisation changes its meaning.
    """
    table = first.join(second.add_suffix("_other"), how="inner")
    error = np.hypot(table["mcse_mean"], table["mcse_mean_other"])
    table["shift"] = ((table["mean_other"] - table["mean"]) / error).where(
        table.index != LOG_DENSITY
    )
    return table
