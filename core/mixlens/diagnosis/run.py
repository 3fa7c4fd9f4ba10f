"""Findings about the run and its values, whatever the sampler."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mixlens.diagnosis import phrases
from mixlens.diagnosis.case import Case
from mixlens.diagnosis.result import Finding
from mixlens.stats.pareto import pareto_khat
from mixlens.summary.measure import FEWEST_DRAWS
from mixlens.text import counted

ADVISED_CHAINS = 4
SUSPICIOUS_SPREAD = 1.5
"""A heavy tail lifts the standard deviation to more than this many MADs."""
SMALL_FIT = 2_000_000
TAILS_CHECKED = {"small": 60, "large": 8}


def _is_short(case: Case) -> bool:
    return case.fit.n_draws < FEWEST_DRAWS and not case.nested


def never_moved(case: Case) -> Iterator[Finding]:
    if case.table["constant"].all() and not _is_short(case):
        yield case.finding(
            "never_moved",
            case.where(case.table["constant"]),
            "Every parameter has the same value in every draw: the sampler never moved.",
            [
                "Check the initial values, that the log density is finite there, and that the run "
                "was not set to hold its parameters fixed."
            ],
        )


def too_short(case: Case) -> Iterator[Finding]:
    table, draws = case.table, counted(case.fit.n_draws, "draw")
    names = case.where((table["status"] == "undefined") & (table["non_finite"] == 0))
    if _is_short(case):
        names = names or table.index.tolist()
        message = f"Each chain has {draws}; the diagnostics need at least {FEWEST_DRAWS}."
        cure = "Take more draws. For many short chains, give superchains, and nested R-hat decides."
    elif case.nested:
        message = (
            "Each superchain is one draw of one chain, so nested R-hat has nothing to compare."
        )
        cure = "Use fewer superchains, each of several chains that started from one point."
    else:
        message = f"Too few draws differ to diagnose {case.grouped(names)}."
        cure = "Take more draws, or exclude what is all but constant."
    if names:
        yield case.finding("too_short", names, message, [cure])


def non_finite(case: Case) -> Iterator[Finding]:
    if names := case.where(case.table["non_finite"]):
        bad = ~np.isfinite(case.draws(names[0]))
        chains = phrases.chains([case.fit.chains[i] for i in np.flatnonzero(bad.any(axis=1))])
        first = "" if len(names) == 1 else f"{phrases.short(names[0])}: "
        message = (
            f"NaN or infinite values leave {case.grouped(names)} undiagnosed "
            f"({first}{counted(int(bad.sum()), 'draw')}, in {chains})."
        )
        cure = (
            "Look for an overflow, a log of zero or a value that is never set. If such values are "
            "intended, exclude these parameters."
        )
        yield case.finding("non_finite", names, message, [cure])


def few_chains(case: Case) -> Iterator[Finding]:
    chains, total = case.fit.n_chains, case.fit.n_chains * case.fit.n_draws
    if case.nested and total < case.limits.ess:
        message = (
            f"There are only {counted(total, 'draw')} in all, and nested R-hat does not check ESS."
        )
        cure = f"Run more chains: {case.limits.ess:,g} or more give that ESS with one draw each."
    elif chains < ADVISED_CHAINS:
        compared = (
            "only its two halves can be compared"
            if chains == 1
            else "a missed mode is easy to overlook"
        )
        message = f"With {counted(chains, 'chain')}, {compared}."
        cure = "Run at least four chains, from dispersed starting points."
    else:
        return
    yield case.finding("few_chains", [], message, [cure], level="note")


def constant(case: Case) -> Iterator[Finding]:
    names = case.where(case.table["constant"])
    if 0 < len(names) < len(case.table):
        message = f"Every draw is the same for {case.grouped(names)}."
        cure = "That is expected of a fixed quantity, such as the diagonal of a correlation matrix."
        yield case.finding("constant", names, message, [cure], level="note")


def heavy_tail(case: Case) -> Iterator[Finding]:
    khat, unchecked = _pareto_khats(case)
    heavy = khat[khat > phrases.HEAVY_TAIL].sort_values(ascending=False)
    if names := heavy.index.tolist():
        worst = heavy.iloc[0]
        message = (
            f"Heavy tails in {case.grouped(names)} (Pareto k {'up to ' if len(names) > 1 else ''}"
            f"{worst:.2f}): {phrases.heavy_tail_meaning(worst)}."
        )
        if unchecked:
            message += f" Only {len(khat)} were checked."
        cure = "Report medians and quantiles for these, not means and standard deviations."
        yield case.finding("heavy_tail", names, message, [cure], level="note")


def _pareto_khats(case: Case) -> tuple[pd.Series, int]:
    """Pareto k for the parameters most likely to have a heavy tail, and how many are left over."""
    table, fit = case.table, case.fit
    if "pareto_khat" in table:
        return table["pareto_khat"], 0
    spread = (table["sd"] / table["mad"])[(table["mad"] > 0) & table["ess_tail"].notna()]
    suspects = spread[spread > SUSPICIOUS_SPREAD]
    size = "small" if len(fit) * fit.n_chains * fit.n_draws <= SMALL_FIT else "large"
    names = suspects.nlargest(TAILS_CHECKED[size]).index
    khat = pd.Series([pareto_khat(case.draws(name)) for name in names], names, dtype=float)
    return khat, len(suspects) - len(names)


def reader_notes(case: Case) -> Iterator[Finding]:
    for note in case.fit.notes:
        cure = "Check that this is what you expect of these files."
        yield case.finding("reader_note", [], note, [cure], level="note")
