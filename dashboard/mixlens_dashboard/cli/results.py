"""The commands that print a result: check, summary, gelman and joint."""

import shutil
import textwrap
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Annotated, Any

import typer

from mixlens_dashboard.cli import options as o
from mixlens_dashboard.cli.terminal import coloured, emit, note, progress_bar

if TYPE_CHECKING:
    from mixlens import Diagnosis, Fit

STATUS_COLORS = {"not_mixed": "red", "undefined": "magenta", "low_ess": "yellow"}


def read(
    paths: list[str],
    warmup: str | None,
    include: list[str] | None,
    exclude: list[str] | None,
    axes: str | None,
    superchains: int | None = None,
    *,
    quiet: bool = False,
) -> "Fit":
    """Load one fit, and pass on what the reader noted unless the findings will."""
    import mixlens
    from mixlens.readers import axes_implied_by

    axes = axes or axes_implied_by(superchains)
    with progress_bar() as progress:
        source = paths[0] if len(paths) == 1 else paths
        fit = mixlens.load(
            source, warmup, include=include, exclude=exclude, axes=axes, progress=progress
        )
    for text in () if quiet else fit.notes:
        note(f"note: {text}")
    return fit


@contextmanager
def computing(scheduler: str | None) -> Iterator[dict[str, Any]]:
    """The `executor` and `progress` arguments of a long computation."""
    with ExitStack() as stack:
        executor = None
        if scheduler:
            from mixlens.summary.cluster import connect

            executor = stack.enter_context(connect(scheduler))
        yield {"executor": executor, "progress": stack.enter_context(progress_bar())}


def check(
    paths: o.Paths,
    json: o.Json = False,
    warmup: o.Warmup = None,
    include: o.Include = None,
    exclude: o.Exclude = None,
    axes: o.Axes = None,
    rhat_limit: o.RhatLimit = o.RHAT_LIMIT,
    ess_limit: o.EssLimit = o.ESS_LIMIT,
    superchains: o.Superchains = None,
    scheduler: o.Scheduler = None,
) -> None:
    """Print the verdict and what to try next.

    Exits 0 if no problem is found, 1 if there are problems, and 2 on bad input.
    """
    import mixlens
    from mixlens_dashboard.exports import as_json

    fit = read(paths, warmup, include, exclude, axes, superchains, quiet=True)
    with computing(scheduler) as work:
        diagnosis = mixlens.diagnose(
            fit, rhat_limit=rhat_limit, ess_limit=ess_limit, superchains=superchains, **work
        )
    emit(as_json(diagnosis.to_dict()) if json else _verdict(diagnosis))
    raise typer.Exit(0 if diagnosis.ok else 1)


def _verdict(diagnosis: "Diagnosis") -> str:
    from mixlens.text import printable

    width = min(shutil.get_terminal_size((100, 24)).columns, 100)

    def paragraph(label: str, text: str, color: str | None = None) -> str:
        lines = textwrap.wrap(printable(text), max(width - 9, 30), break_on_hyphens=False)
        return coloured(f"{label:>7}  ", color) + f"\n{'':9}".join(lines)

    headline = coloured(printable(diagnosis.verdict), "green" if diagnosis.ok else "red", bold=True)
    parts = [f"{headline}\n{diagnosis.scope}"]
    for finding in diagnosis.findings:
        color = "red" if finding.level == "problem" else "cyan"
        lines = [paragraph(finding.level, finding.message, color)]
        lines += [paragraph("next", finding.advice)] if finding.advice else []
        parts.append("\n".join(lines))
    return "\n\n".join(parts) + "\n"


def summary(
    paths: o.Paths,
    form: o.OutputFormat = o.Format.table,
    stats: Annotated[
        o.Stats, typer.Option(help="all adds the rarer statistics.")
    ] = o.Stats.default,
    worst: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Only the worst N, worst first.")
    ] = None,
    warmup: o.Warmup = None,
    include: o.Include = None,
    exclude: o.Exclude = None,
    axes: o.Axes = None,
    rhat_limit: o.RhatLimit = o.RHAT_LIMIT,
    ess_limit: o.EssLimit = o.ESS_LIMIT,
    superchains: o.Superchains = None,
    scheduler: o.Scheduler = None,
) -> None:
    """Print estimates and diagnostics for each parameter."""
    import mixlens
    from mixlens.summary.grade import worst_first
    from mixlens_dashboard import exports

    fit = read(paths, warmup, include, exclude, axes, superchains)
    with computing(scheduler) as work:
        table = mixlens.summary(fit, stats=stats.value, rhat_limit=rhat_limit, ess_limit=ess_limit, superchains=superchains, **work)
    if worst:
        table = table.iloc[worst_first(table)[:worst]]
    if form is o.Format.csv:
        emit(exports.as_csv(table))
    elif form is o.Format.json:
        emit(exports.as_json(table.reset_index().to_dict("records")))
    else:
        grid = exports.summary_grid(table, everything=stats is o.Stats.all)
        if form is o.Format.table:
            head, *rows = grid.aligned()
            lines = map(coloured, rows, map(STATUS_COLORS.get, table["status"]))
            emit("\n".join([coloured(head, None, bold=True), *lines]) + "\n")
        else:
            emit(grid.markdown() if form is o.Format.markdown else grid.latex())


def gelman(
    paths: o.Paths,
    form: o.OutputFormat = o.Format.table,
    json: o.Json = False,
    confidence: Annotated[float, typer.Option(metavar="X", help="Of the upper limit.")] = 0.95,
    transform: Annotated[bool, typer.Option(help="Take logs or logits where they fit.")] = False,
    autoburnin: Annotated[bool, typer.Option(help="Drop the first half, as coda does.")] = True,
    multivariate: Annotated[bool, typer.Option(help="Add the multivariate factors.")] = True,
    warmup: o.Warmup = None,
    include: o.Include = None,
    exclude: o.Exclude = None,
    axes: o.Axes = None,
) -> None:
    """Print the Gelman-Rubin table, as R's coda computes it."""
    import mixlens
    from mixlens_dashboard import exports

    fit = read(paths, warmup, include, exclude, axes)
    result = mixlens.gelman_diag(fit, confidence, transform, autoburnin, multivariate)
    for text in result.notes:
        note(f"note: {text}")
    if json or form is o.Format.json:
        emit(exports.as_json(result.to_dict()))
    elif form is o.Format.table:
        emit(result.table() + "\n")
    elif form is o.Format.csv:
        emit(exports.as_csv(result.psrf))
    else:
        grid = exports.gelman_grid(result)
        emit(grid.markdown() if form is o.Format.markdown else grid.latex())


def joint(
    paths: o.Paths,
    include: o.Include = None,
    json: o.Json = False,
    alpha: Annotated[float, typer.Option(metavar="X", help="The false-alarm rate.")] = 0.05,
    rstar: Annotated[bool, typer.Option("--rstar", help="Also train R*'s classifier.")] = False,
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="For what is sampled.")] = 0,
    warmup: o.Warmup = None,
    exclude: o.Exclude = None,
    axes: o.Axes = None,
) -> None:
    """Test whether the chains agree on how parameters vary together.

    Without --include, it takes the worst few parameters.
    """
    import mixlens
    from mixlens.stats.gelman import brooks_gelman
    from mixlens.text import listed, printable
    from mixlens_dashboard import numbers
    from mixlens_dashboard.analysis import JOINT_DEFAULT, worst_varying
    from mixlens_dashboard.exports import as_json

    fit = read(paths, warmup, include, exclude, axes)
    names = (
        fit.names
        if include
        else worst_varying(mixlens.summary(fit), JOINT_DEFAULT) or fit.names[:1]
    )
    x = fit.stack(names)
    result = mixlens.joint_rhat_inf(x, alpha=alpha, seed=seed)
    found = result.to_dict(names, chains=fit.chains)
    found["mpsrf_brooks_gelman"] = brooks_gelman(x)
    lines = [
        f"Parameters: {listed(names, most=12)}",
        found["message"],
        f"Brooks-Gelman, which compares means only: {numbers.rhat(found['mpsrf_brooks_gelman'])}",
    ]
    if rstar:
        found["rstar"] = mixlens.rstar(fit, seed).to_dict()
        lines.append(found["rstar"]["message"])
    emit(as_json(found) if json else "\n".join(map(printable, lines)) + "\n")
