"""R* (Lambert and Vehtari 2021): can a classifier tell which chain a draw came from?"""

from typing import NamedTuple

import numpy as np

from mixlens.arrays import Block, Draws, Floats, Ints
from mixlens.stats.rhat import scale_reduction
from mixlens.stats.transforms import fold

TRAINING_SHARE = 0.7
SIMULATIONS = 1000


class Classified(NamedTuple):
    """R*, its distribution, and how far that distribution's mean falls without each parameter."""

    value: float
    draws: Floats
    importance: Floats


def partition(n_draws: int, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """Random positions within a chain to train on, and the others to test on."""
    shuffled, cut = rng.permutation(n_draws), round(TRAINING_SHARE * n_draws)
    return shuffled[:cut], shuffled[cut:]


def promise(x: Draws) -> float:
    """A quick score of how much one parameter tells chains apart, by location or by width."""
    return float(np.fmax.reduce([scale_reduction(x), scale_reduction(fold(x)), 0.0]))


def classify(training: Block, test: Block, rng: np.random.Generator) -> Classified:
    """Fit gradient-boosted trees to one block of draws, and score them on the other."""
    from sklearn.ensemble import HistGradientBoostingClassifier
    from threadpoolctl import threadpool_limits

    m = training.shape[1]
    features, chain = _examples(test)
    trees = HistGradientBoostingClassifier(
        max_iter=50, max_depth=3, min_samples_leaf=10, early_stopping=False, random_state=0
    )

    def chance_of_truth(rows: Floats) -> Floats:
        return trees.predict_proba(rows)[np.arange(len(chain)), chain]

    # The trees are tiny: threads gain nothing, and on a busy machine they wait for each other.
    with threadpool_limits(1, user_api="openmp"):
        trees.fit(*_examples(training))
        accuracy = trees.score(features, chain)
        chances = chance_of_truth(features)
        without = [chance_of_truth(_shuffled(features, i, rng)).mean() for i in range(len(test))]
    draws = m * (rng.random((SIMULATIONS, len(chain))) < chances).mean(axis=1)
    return Classified(float(m * accuracy), draws, m * (chances.mean() - np.array(without)))


def _examples(block: Block) -> tuple[Floats, Ints]:
    """A row of parameters for each draw, and the chain that it came from."""
    d, m, n = block.shape
    return block.reshape(d, -1).T, np.repeat(np.arange(m), n)


def _shuffled(features: Floats, column: int, rng: np.random.Generator) -> Floats:
    shuffled = features.copy()
    shuffled[:, column] = rng.permutation(features[:, column])
    return shuffled
