"""What each library calls its sampler's statistics."""

from collections.abc import Collection, Iterable

from mixlens.errors import InputError

_STATISTICS = {
    "divergent": ("divergent__", "n_divergent__", "diverging", "numerical_error", "divergent"),
    "tree_depth": ("treedepth__", "tree_depth", "depth", "treedepth"),
    "max_depth_hit": ("reached_max_treedepth", "reached_max_tree_depth", "maxdepth_reached"),
    "n_steps": ("n_leapfrog__", "n_steps", "tree_size", "num_steps", "n_leapfrog"),
    "step_size": ("stepsize__", "step_size", "adapt_state.step_size", "stepsize"),
    "acceptance": (
        "accept_stat__",
        "acceptance_rate",
        "mean_tree_accept",
        "accept_prob",
        "accept_stat",
    ),
    "energy": ("energy__", "hamiltonian_energy", "energy"),
}

LOG_DENSITY_SIGNS = {
    "lp": 1,
    "logjoint": 1,
    "logp": 1,
    "model_logp": 1,
    "potential_energy": -1,
    "log_density": 1,
}
WARMUP_FLAGS = ("tune", "tuning", "is_adapt")

WALKERS = (
    "The chains are the walkers of one ensemble. Walkers are not independent chains, so R-hat "
    "can look better than it should; compare separate runs as well."
)

_NOT_MCMC = {
    "variational": "a variational approximation (ADVI), whose draws are independent",
    "pathfinder": "a Pathfinder approximation, whose draws are independent",
    "laplace": "a Laplace approximation, whose draws are independent",
    "optimize": "the result of optimisation, not draws",
    "diagnose": "a gradient test (method diagnose), with no draws",
    "log_prob": "evaluations of the log density (method log_prob), not draws",
}
_METHOD_COLUMNS = {"lp_approx__": "pathfinder", "log_q__": "laplace", "log_g__": "variational"}


def first_present(candidates: Iterable[str], names: Collection[str]) -> str | None:
    return next((name for name in candidates if name in names), None)


def statistics_among(names: Collection[str]) -> dict[str, str]:
    """The source's own name for each key of `Fit.sampler` that it records."""
    found = {key: first_present(aliases, names) for key, aliases in _STATISTICS.items()}
    return {key: name for key, name in found.items() if name}


def require_mcmc(place: str, method: str = "", columns: Collection[str] = ()) -> None:
    """Refuse the output of Stan's other methods, known by name or by their columns."""
    if method not in _NOT_MCMC:
        method = _METHOD_COLUMNS.get(first_present(_METHOD_COLUMNS, columns) or "", "")
    if method:
        raise InputError(
            f"{place} holds {_NOT_MCMC[method]}. It is not MCMC, so mixing diagnostics would say "
            "nothing about it. Run the model with method=sample."
        )


def weighted(place: str) -> InputError:
    return InputError(
        f"{place}: the weights are not whole numbers, so these are importance or nested-sampling "
        "weights and the rows are not a Markov chain. Use the sampler's unweighted chains."
    )
