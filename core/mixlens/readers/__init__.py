"""From whatever the sampler wrote to a Fit."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mixlens.fit import Fit, Origin
from mixlens.names import Patterns
from mixlens.progress import Progress, silent
from mixlens.store import ArrayStore


def load(
    source: Any,
    warmup: int | str | None = None,
    *,
    include: Patterns = None,
    exclude: Patterns = None,
    progress: Progress = silent,
) -> Fit:
    """Read a Fit, a dict of (chain, draw) arrays, an array or a folder of RStan files."""
    if isinstance(source, dict):
        source = Fit.from_draws(source)
    elif isinstance(source, np.ndarray):
        values = np.moveaxis(np.atleast_3d(source), 2, 0)
        source = Fit(ArrayStore(values), [f"x[{i}]" for i in range(len(values))])
    elif not isinstance(source, Fit):
        files = tuple(sorted(Path(source).glob("*.csv")))
        frames = [pd.read_csv(file, comment="#").tail(1000) for file in files]
        stats = {"divergent": "divergent__", "tree_depth": "treedepth__", "energy": "energy__"}
        stats |= {"step_size": "stepsize__", "acceptance": "accept_stat__"}
        kept = [c for c in frames[0] if c == "lp__" or not c.endswith("__")]
        source = Fit(
            ArrayStore(np.stack([frame[kept].to_numpy().T for frame in frames], axis=1)),
            [c.replace(".", "[") + "]" if "." in c else c for c in kept],
            {k: np.stack([f[c] for f in frames]).astype(float) for k, c in stats.items()},
            max_treedepth=10,
            origin=Origin("Stan CSV", files),
        )
    return source.select(include, exclude).discard(warmup or 0)
