"""Draws from before the chains had reached the posterior."""

import numpy as np

from mixlens.diagnosis import phrases
from mixlens.diagnosis.cause import Cause, Trace
from mixlens.diagnosis.evidence import settling
from mixlens.diagnosis.evidence.slowness import Quality
from mixlens.diagnosis.length import draws_needed
from mixlens.diagnosis.mends import Mend
from mixlens.diagnosis.scene import Scene
from mixlens.stats.guards import FEWEST_DRAWS
from mixlens.text import counted, short

LONGEST_CUT = 0.6
SETTLED_ESS = 8
"""For each chain, after the cut."""
SHOWN_DRAWS = 2000
MILD_CUTS = (0.1, 0.25, 0.5)
FAR_START = 0.01
CLIMB = 3


def warmup(scene: Scene) -> Cause | None:
    """A start far from the late draws, after which the chains settle."""
    cut, names = scene.warmup
    if not 0 < cut <= LONGEST_CUT * scene.fit.n_draws:
        return None
    rest = scene.cut(cut)
    best = max(rest.quality(name).ess for name in names[:3])
    return _cut_away(scene, names, cut) if best >= SETTLED_ESS * rest.fit.n_chains else None


def unfinished_warmup(scene: Scene) -> Cause | None:
    """Sought last, since slow chains drift too: a mild start, or a climb that has not ended."""
    if not scene.is_first:
        return None
    cut, names = scene.warmup
    if cut or _still_climbing(scene):
        return _never_settles(scene, names or scene.failing)
    rows = scene.case.table.loc[scene.failing]
    names = rows.index[(rows["warmup_p"] < FAR_START) | rows["chains_disagree"]].tolist()
    for share in MILD_CUTS if names else ():
        cut = int(share * scene.fit.n_draws)
        if scene.fit.n_draws - cut < FEWEST_DRAWS:
            break
        rest = scene.cut(cut)
        if all(_is_mended(scene.quality(name), rest.quality(name)) for name in names[:3]):
            return _cut_away(scene, names, cut)
    return None


def _is_mended(before: Quality, after: Quality) -> bool:
    return after.cures(before) and after.ess > 2 * before.ess


def _still_climbing(scene: Scene) -> bool:
    """Whether the log density rises from each quarter to the next, by far more than it varies."""
    if scene.density is None:
        return False
    quarters = np.array_split(scene.density[1], 4, axis=1)
    levels = np.array([np.median(quarter, axis=1) for quarter in quarters])
    climbs = (np.diff(levels, axis=0) > 0).all(axis=0)
    rise = levels[-1] - levels[0]
    return bool((climbs & (rise > CLIMB * np.maximum(quarters[-1].std(axis=1), 1))).mean() > 0.7)


def _cut_away(scene: Scene, names: list[str], cut: int) -> Cause:
    name = phrases.witness(names)
    x = scene.fit[name]
    mend = Mend(
        f"Drop the first {counted(cut, 'draw')}",
        "This is a real cure: the draws that are left are judged as any run is.",
        cut=cut,
    )
    flag = phrases.warmup_flag(scene.fit, cut)
    advice = f"Drop the first {counted(cut, 'draw')} of each chain ({flag})"
    first = scene.fit.iterations[cut]
    advice += "." if first in (cut, cut + 1) else f", so that it starts at iteration {first:,}."
    rest = scene.mended(mend)
    looked_at = list(dict.fromkeys([*names[:6], *scene.failing[:6]]))
    needed = draws_needed({n: rest.fit[n] for n in looked_at}, scene.case.limits)
    advice += (
        f" What is left is short, so sample {needed:,} a chain after that."
        if needed
        else " Running longer only hides them."
    )
    start = slice(0, min(max(5 * cut, 30), x.shape[1]), max(5 * cut // SHOWN_DRAWS, 1))
    draws = np.arange(1, x.shape[1] + 1)[start]
    pictures = (
        Trace(
            "The start of the run",
            short(name),
            {name: x[:, start]},
            scene.fit.chains,
            draws,
            cut=cut,
        ),
        rest.trace("After the cut", {name: rest[name]}),
    )
    return Cause(
        "warmup",
        names,
        [],
        f"the first {counted(cut, 'draw')} {'is' if cut == 1 else 'are'} still warm-up",
        "The run starts far from where it settles: "
        f"{phrases.harm(short(name), *settling.harm(x, cut))}.",
        advice,
        pictures,
        mend,
    )


def _never_settles(scene: Scene, names: list[str]) -> Cause | None:
    if not names:
        return None
    name = phrases.witness(names)
    label, x = scene.density or (name, scene[name])
    early, *_, late = (np.median(part) for part in np.array_split(x, 8, axis=1))
    return Cause(
        "warmup",
        names,
        [],
        "warm-up had not finished when these draws were taken",
        f"{short(label)} moves from {phrases.figure(early)} in the first eighth of the run to "
        f"{phrases.figure(late)} in the last, and too little is left after any cut.",
        f"Run again with {scene.case.program.warmup}, starting from the last draws of this run.",
        (scene.trace("Still on its way", {label: x}),),
    )
