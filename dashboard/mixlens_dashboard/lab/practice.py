"""Practice: a random fit, the learner's guess, and then the answer."""

import secrets
from typing import Any

from mixlens import Fit, scenarios
from mixlens_dashboard.lab.bench import LAST_SEED, Bench, as_fit
from mixlens_dashboard.plots.chart import Card
from mixlens_dashboard.plots.density import density_card
from mixlens_dashboard.plots.local_rhat import local_rhat_card
from mixlens_dashboard.plots.ranks import rank_card
from mixlens_dashboard.plots.trace import trace_card

PRACTICE = "practice"
KINDS = {
    "healthy": "Nothing",
    "shift": "A shift",
    "width": "Another width",
    "missed_tail": "A missed tail",
    "modes": "Separate modes",
    "drift": "Drift",
    "stuck": "It got stuck",
}


def exercise_fit(bench: Bench) -> Fit:
    return as_fit(scenarios.practice(bench.seed).draws)[0]


def practice(bench: Bench) -> tuple[list[Card], dict[str, Any]]:
    query = bench.query
    query.values.setdefault("seed", str(secrets.randbelow(LAST_SEED)))
    exercise = scenarios.practice(bench.seed)
    fit, p = as_fit(exercise.draws)
    kind = query.choice("kind", "What is wrong?", {"": "", **KINDS})
    chain = query.choice(
        "chain", "In which chain?", {"": ""} | {str(n): str(n) for n in fit.chains}
    )
    ready = kind.value == "healthy" or bool(kind.value and chain.value)
    right_kind = kind.value == exercise.kind
    right_chain = exercise.chain is None or chain.value == str(exercise.chain)
    context = {
        "kind": kind,
        "chain": chain,
        "ready": ready,
        "checked": ready and query.switch("checked", "Checked").on,
        "right_kind": right_kind,
        "right": right_kind and right_chain,
        "exercise": exercise,
    }
    return [trace_card(p), rank_card(p), density_card(p), local_rhat_card(p)], context
