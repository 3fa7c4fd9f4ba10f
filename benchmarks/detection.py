"""How often each R-hat flags the teaching cases, at the sizes of the local R-hat paper.

Run `python benchmarks/detection.py [--replications N]`. It is seeded and prints Markdown.
"""

import argparse
from functools import partial

from mixlens import scenarios
from mixlens.scenarios import Stationary

PAPER = [
    (scenarios.HEALTHY, 4, 200),
    (scenarios.WIDTH, 4, 200),
    (scenarios.HEAVY_TAIL, 4, 200),
    (scenarios.SHIFTED_CAUCHY, 4, 200),
    (scenarios.SHAPE, 4, 200),
    (scenarios.LAPLACE, 2, 200),
    (scenarios.LAPLACE, 2, 500),
    (scenarios.AR1, 4, 500),
    (scenarios.DRIFT, 4, 200),
]
USUAL = [
    scenarios.HEALTHY,
    scenarios.SHAPE,
    scenarios.LAPLACE,
    scenarios.MISSED_TAIL,
    scenarios.DRIFT,
    scenarios.WARM_UP,
]
HEADINGS = {
    "rhat_basic": "basic R-hat",
    "rhat": "rank R-hat",
    "rhat_inf": "R-hat-inf",
    "rhat_inf_p": "calibrated p",
}


def print_table(cases: list[tuple], columns: list[str], replications: int, *, split: bool) -> None:
    print("| case | chains x draws | population R-inf |", *(f"{HEADINGS[c]} |" for c in columns))
    print("|---" * (3 + len(columns)) + "|")
    for case, chains, draws in cases:
        sample = partial(case.sample, chains, draws)
        rates = scenarios.replicate(sample, replications, split=split).rates
        truth = f"{case.population_rhat_inf(chains):.3f}" if isinstance(case, Stationary) else "-"
        cells = (f"{rates[column]:.1%} |" for column in columns)
        print(f"| {case.name} | {chains} x {draws} | {truth} |", *cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=500)
    replications = parser.parse_args().replications
    print("Unsplit, as in the paper\n")
    print_table(PAPER, list(HEADINGS)[:3], replications, split=False)
    print("\nSplit, as in the summary\n")
    print_table([(case, 4, 1000) for case in USUAL], list(HEADINGS), replications, split=True)


if __name__ == "__main__":
    main()
