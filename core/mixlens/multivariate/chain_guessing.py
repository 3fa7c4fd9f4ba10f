"""R* of a fit, at a bounded cost however large the fit is."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from mixlens.arrays import Draws, Floats
from mixlens.errors import InputError
from mixlens.fit import Fit
from mixlens.loading import load
from mixlens.multivariate.walk import each_parameter
from mixlens.progress import announce
from mixlens.stats.guards import check_whole, is_degenerate
from mixlens.stats.rstar import classify, partition, promise
from mixlens.stats.transforms import split_chains
from mixlens.text import counted, listed, printable

FEWEST_DRAWS = 40
MOST_CHAINS = 8
MOST_DRAWS = 8000
MOST_PARAMETERS = 40


@dataclass(frozen=True, eq=False, repr=False)
class RStar:
    """The result of `rstar`. It is near 1 when the chains cannot be told apart."""

    value: float
    """The number of split chains times the accuracy of the classifier's best guess."""
    draws: Floats
    """R* with each guess drawn from the predicted probabilities; mostly nearer 1 than `value`."""
    importance: pd.Series
    """By name, largest first: how far the mean of `draws` falls if that parameter is shuffled."""
    notes: list[str]
    """What was left out."""

    @property
    def interval(self) -> tuple[float, float]:
        """The central 90% of `draws`."""
        lower, upper = np.quantile(self.draws, [0.05, 0.95])
        return float(lower), float(upper)

    def describe(self) -> str:
        """The result in plain sentences, with the notes."""
        lower, upper = self.interval
        finding = "No problem found: the classifier does not clearly beat chance, which is 1."
        if lower > 1:
            telling = self.importance[self.importance >= self.importance.iloc[0] / 2].index[:3]
            by = f", mostly by {listed(telling)}" if len(telling) else ""
            finding = f"The classifier can tell the chains apart{by}."
        sentences = [
            f"R* is {self.value:.2f} from the classifier's best guesses, and {lower:.2f} to "
            f"{upper:.2f} (90%) from guesses drawn with its probabilities.",
            finding,
            "R* also rises with autocorrelation, even when the chains agree.",
        ]
        return " ".join(sentences + self.notes)

    def to_dict(self) -> dict[str, Any]:
        """The result as plain Python values, with `draws` reduced to their mean and interval."""
        return {
            "value": self.value,
            "mean": float(self.draws.mean()),
            "interval": list(self.interval),
            "importance": self.importance.to_dict(),
            "notes": list(self.notes),
            "message": self.describe(),
        }

    def __repr__(self) -> str:
        return printable(self.describe())


def rstar(source: Any, seed: int = 0) -> RStar:
    """Train a classifier to tell the split chains apart, and score it on draws it has not seen.

    `source` is anything that `load` takes. A large fit is cut down, and the notes say how.
    """
    check_whole("seed", seed, 0)
    rng = np.random.default_rng(seed)
    fit, step, notes = _cut_down(load(source), rng)
    training, test = partition(len(range(0, fit.n_draws, step)) // 2, rng)
    left_out: list[str] = []

    def usable() -> Iterator[tuple[str, Draws]]:
        for name, x in each_parameter(fit):
            if is_degenerate(x):
                left_out.append(name)
            else:
                yield name, split_chains(x[:, ::step])

    # Choosing by the training draws alone keeps the choice from inflating the score.
    chosen = heapq.nlargest(MOST_PARAMETERS, usable(), lambda item: promise(item[1][:, training]))
    if not chosen:
        raise InputError("R* needs a parameter that varies; every one is constant or not finite.")
    if left_out:
        notes.append(f"Left out as constant or not finite: {listed(left_out)}.")
    if (varying := len(fit) - len(left_out)) > len(chosen):
        notes.append(
            f"Of {counted(varying, 'parameter')}, only the {len(chosen)} whose chains differ most "
            "in location or width were used."
        )
    names, columns = zip(*chosen, strict=True)
    block = np.stack(columns)
    announce("Training the classifier", 0, 0)
    value, draws, falls = classify(block[:, :, training], block[:, :, test], rng)
    importance = pd.Series(falls, pd.Index(names, name="name"), name="importance")
    return RStar(value, draws, importance.sort_values(ascending=False, kind="stable"), notes)


def _cut_down(fit: Fit, rng: np.random.Generator) -> tuple[Fit, int, list[str]]:
    """The fit with few enough chains, the step to thin it by, and notes that say so."""
    if fit.n_draws < FEWEST_DRAWS:
        raise InputError(
            f"R* needs {FEWEST_DRAWS} draws a chain to train and test a classifier, "
            f"and this fit has {fit.n_draws}."
        )
    notes = []
    if (total := fit.n_chains) > MOST_CHAINS:
        fit = fit.without_chains(rng.permutation(fit.chains)[MOST_CHAINS:].tolist())
        notes.append(
            f"Of {counted(total, 'chain')}, {MOST_CHAINS} were picked at random: "
            f"{listed(fit.chains, most=MOST_CHAINS)}."
        )
    step = -(-fit.n_chains * fit.n_draws // MOST_DRAWS)
    if step > 1:
        notes.append(f"The chains were thinned to one draw in {step:,}.")
    return fit, step, notes
