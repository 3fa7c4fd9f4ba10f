"""The drill-down's tabs. Only the visible one is computed. Each has a template of its own name."""

from collections.abc import Callable

from mixlens_dashboard.views.tabs import joint, parameter, sampler, whole_fit
from mixlens_dashboard.views.tabs.tab import Focus, Tab

TABS: dict[str, tuple[str, Callable[[Focus], Tab]]] = {
    "mixing": ("Mixing", parameter.mixing),
    "efficiency": ("Efficiency", parameter.efficiency),
    "draws": ("Draws", parameter.draws),
    "sampler": ("Sampler", sampler.sampler),
    "joint": ("Joint", joint.joint),
    "overview": ("Overview", whole_fit.overview),
    "whatif": ("What if", whole_fit.what_if),
}
