"""Chains that sit in mirror images of one mode."""

import numpy as np

from mixlens.arrays import Draws
from mixlens.diagnosis import mends, symmetry
from mixlens.diagnosis.cause import Cause
from mixlens.diagnosis.evidence.slowness import Quality, between_batches
from mixlens.diagnosis.phrases import fall
from mixlens.diagnosis.scene import Scene
from mixlens.names import variable_of
from mixlens.stats.spread import robust_sd
from mixlens.text import short

CLEAR_OF_ZERO = 1.8
"""A mode's distance from zero, in its own sd. One mode about zero gives 1.14."""
MOST_FACTORS = 6


def sign_flip(scene: Scene) -> Cause | None:
    found = mirrored(scene)
    if found is None:
        return None
    name, signs, mend = found
    after = scene.mended(mend)
    names = symmetry.explained(scene, after, name, (signs > 0).astype(np.int64))
    odd = symmetry.odd_chains(signs > 0)
    both = "its" if len(names) == 1 else "their"
    return Cause(
        "sign_flip",
        names,
        scene.numbers(odd),
        f"{scene.case.named(names)} can flip sign, and the {scene.case.program.chain}s disagree",
        f"The model fits as well with {both} signs reversed. With one sign for each draw, "
        f"{fall(scene.quality(name), after.quality(name))}.",
        f"Fix the sign by keeping {short(name)} positive ({scene.case.program.positive}) and "
        "starting it there, or flip the draws afterwards. More draws will not help.",
        (
            scene.trace("As sampled", {name: scene[name]}, level=0),
            after.trace("With one sign", {name: after[name]}, level=0),
        ),
        mend,
    )


def mirrored(scene: Scene) -> tuple[str, Draws, mends.Mend] | None:
    """The clearest parameter, each draw's sign, and the mend. Each factor has a sign of its own."""
    keys = [name for name in scene.continuous if _clearance(scene[name]) >= CLEAR_OF_ZERO]
    keys = [name for name in keys if _agrees_in_size(scene, name)]
    keys.sort(key=lambda name: -_clearance(scene[name]))
    if not keys:
        return None
    steps, first = list[mends.Step](), None
    while keys and len(steps) < MOST_FACTORS:
        signs = np.sign(scene[keys[0]])
        weights = {name: w for name in keys if (w := _weight(scene[name], signs))}
        signs = mends.signs_of(weights or {keys[0]: 1}, scene.__getitem__)
        follow = [
            name for name in scene.failing if mends.flipped(scene[name], signs) is not scene[name]
        ]
        if keys[0] in follow:
            variables = dict.fromkeys(map(variable_of, follow))
            elements = [name for v in variables for name in scene.case.variables[v]]
            steps.append(mends.orient(weights or {keys[0]: 1}, elements))
            first = first or (keys[0], signs)
        keys = [name for name in keys[1:] if name not in follow]
    if first is None:
        return None
    caveat = (
        "If the model really is symmetric, nothing is lost and these draws can be used. Check that "
        "the priors are symmetric too."
    )
    return *first, mends.Mend("Give every draw one sign", caveat, tuple(steps))


def _clearance(x: Draws) -> float:
    """How far from zero it keeps, if it takes both signs."""
    if x.min() >= 0 or x.max() <= 0:
        return 0
    return float(np.median(np.abs(x)) / (robust_sd(np.abs(x)) or np.inf))


def _agrees_in_size(scene: Scene, name: str) -> bool:
    x = scene[name]
    if between_batches(np.abs(x)) > mends.HELPS * between_batches(x):
        return False
    return Quality.of(np.abs(x)).cures_within_modes(scene.quality(name), len(x))


def _weight(x: Draws, signs: Draws) -> float:
    """Its part in telling the two sides apart; none unless it follows these signs."""
    turned = x * signs
    follows = abs(np.sign(turned).mean()) > 0.9
    return float(turned.mean() / turned.var()) if follows and turned.var() else 0
