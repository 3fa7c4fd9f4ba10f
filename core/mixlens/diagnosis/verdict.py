"""The one line that heads every output."""

from mixlens.diagnosis.case import Case
from mixlens.diagnosis.result import Finding
from mixlens.text import counted, short

_ESSENCE = {
    "never_moved": "the sampler never moved",
    "too_short": "there are too few to judge",
    "low_ebfmi": "the sampler is slow to reach the tails",
    "non_finite": "some are NaN or infinite",
    "low_ess_bulk": "too few of them are effective",
    "low_ess_tail": "too few of them are effective in the tails",
}


def verdict(case: Case, findings: list[Finding]) -> str:
    """Whether to rely on the draws, and the heart of the matter in a few words."""
    problems = [finding for finding in findings if finding.level == "problem"]
    if not problems:
        return "No problem found by nested R-hat." if case.nested else "No problem found."
    reasons = []
    if names := case.where(case.table["status"] == "not_mixed"):
        others = f" and {len(names) - 1:,} more have" if len(names) > 1 else " has"
        reasons.append(f"{short(names[0])}{others} not mixed")
    if case.n_divergences:
        reasons.append(f"{counted(case.n_divergences, 'transition')} diverged")
    return (
        f"Do not rely on these draws yet: {', and '.join(reasons) or _ESSENCE[problems[0].code]}."
    )
