"""The commands that print a result: check, summary, gelman and joint."""

import sys
from typing import Any

import click

from mixlens_dashboard.cli import options
from mixlens_dashboard.cli.options import Bundle
from mixlens_dashboard.cli.terminal import coloured, emit, note, progress_bar
from mixlens_dashboard.cli.work import computing, read

STATUS_COLORS = {"not_mixed": "red", "undefined": "magenta", "low_ess": "yellow"}


@click.command()
@options.paths
@options.json
@click.option("--all", "everything", is_flag=True, help="List every finding, with its advice.")
@click.option("--methods", is_flag=True, help="Print a paragraph for a paper's methods section.")
@options.reading
@options.judging
def check(
    paths: tuple[str, ...], json: bool, everything: bool, methods: bool,
    reading: Bundle, judging: Bundle,
) -> None:  # fmt: skip
    """Print the verdict, its cause and what to try next.

    Exits 0 if no problem is found, 1 if there are problems, and 2 on bad input.
    """
    fit = read(paths, reading, judging, quiet=True)
    import mixlens
    from mixlens_dashboard.cli.verdict import verdict_text
    from mixlens_dashboard.outputs.tables import as_json

    with computing(judging) as work:
        diagnosis = mixlens.diagnose(fit, **work)
    if methods:
        from mixlens_dashboard.outputs.methods import methods_text

        text = methods_text(fit, diagnosis)
        emit(as_json(diagnosis.to_dict() | {"methods": text}) if json else text)
    elif json:
        emit(as_json(diagnosis.to_dict()))
    else:
        emit(verdict_text(diagnosis, everything=everything))
    sys.exit(0 if diagnosis.ok else 1)


@click.command()
@options.paths
@options.form
@click.option(
    "--stats",
    type=click.Choice(["default", "all"]),
    default="default",
    help="all adds the rarer ones.",
)
@click.option("--worst", type=click.IntRange(1), metavar="N", help="Only the worst N, worst first.")
@options.interval
@options.reading
@options.judging
def summary(
    paths: tuple[str, ...],
    form: str,
    stats: str,
    worst: int | None,
    ends: Bundle,
    reading: Bundle,
    judging: Bundle,
) -> None:
    """Print estimates and diagnostics for each parameter."""
    fit = read(paths, reading, judging)
    import mixlens
    from mixlens.summary.grade import worst_first
    from mixlens_dashboard.outputs import tables

    with computing(judging) as work:
        table = mixlens.summary(fit, stats=stats, **ends, **work)
    if worst:
        table = table.iloc[worst_first(table)[:worst]]
    if form == "csv":
        emit(tables.as_csv(table))
    elif form == "json":
        emit(tables.as_json(table.reset_index().to_dict("records")))
    elif form == "table":
        head, *rows = tables.summary_grid(table, everything=stats == "all").aligned()
        lines = map(coloured, rows, map(STATUS_COLORS.get, table["status"]))
        emit("\n".join([coloured(head, None, bold=True), *lines]) + "\n")
    else:
        emit(tables.summary_grid(table, everything=stats == "all").typeset(form))


@click.command()
@options.paths
@options.form
@options.json
@click.option("--confidence", default=0.95, metavar="X", help="Of the upper limit (0.95).")
@click.option("--transform", is_flag=True, help="Take logs or logits where they fit.")
@click.option(
    "--autoburnin/--no-autoburnin", default=True, help="Drop the first half, as coda does."
)
@click.option(
    "--multivariate/--no-multivariate", default=True, help="Add the multivariate factors."
)
@options.reading
def gelman(
    paths: tuple[str, ...], form: str, json: bool, reading: Bundle, **as_in_coda: Any
) -> None:
    """Print the Gelman-Rubin table, as R's coda computes it."""
    fit = read(paths, reading, {})
    import mixlens
    from mixlens_dashboard.outputs import tables

    with progress_bar():
        result = mixlens.gelman_diag(fit, **as_in_coda)
    for text in result.notes:
        note(f"note: {text}")
    if json or form == "json":
        emit(tables.as_json(result.to_dict()))
    elif form == "table":
        emit(result.table() + "\n")
    elif form == "csv":
        emit(tables.as_csv(result.psrf))
    else:
        emit(tables.gelman_grid(result).typeset(form))


@click.command()
@options.paths
@options.json
@click.option("--alpha", default=0.05, metavar="X", help="The false-alarm rate (0.05).")
@click.option("--rstar", is_flag=True, help="Also train R*'s classifier.")
@click.option("--seed", type=click.IntRange(0), default=0, metavar="N", help="For what is sampled.")
@options.reading
def joint(
    paths: tuple[str, ...], json: bool, alpha: float, rstar: bool, seed: int, reading: Bundle
) -> None:
    """Test whether chains agree on how parameters vary together.

    Without --include, it takes the worst three.
    """
    fit = read(paths, reading, {})
    import mixlens
    from mixlens.stats.gelman import brooks_gelman
    from mixlens.text import listed, printable
    from mixlens_dashboard.catalogue.analysis import JOINT_DEFAULT, worst_varying
    from mixlens_dashboard.outputs.tables import as_json
    from mixlens_dashboard.words import numbers

    names = fit.names
    with progress_bar() as progress:
        if "include" not in reading:
            table = mixlens.summary(fit, progress=progress)
            names = worst_varying(table, JOINT_DEFAULT) or names[:1]
        progress("Testing jointly", 0, 0)
        x = fit.stack(names)
        found = mixlens.joint_rhat_inf(x, alpha=alpha, seed=seed).to_dict(names, chains=fit.chains)
        found["mpsrf_brooks_gelman"] = brooks_gelman(x)
        if rstar:
            found["rstar"] = mixlens.rstar(fit, seed).to_dict()
    lines = [
        f"Parameters: {listed(names, most=12)}",
        found["message"],
        f"Brooks-Gelman, which compares means only: {numbers.rhat(found['mpsrf_brooks_gelman'])}",
    ]
    if rstar:
        lines.append(found["rstar"]["message"])
    emit(as_json(found) if json else "\n".join(map(printable, lines)) + "\n")
