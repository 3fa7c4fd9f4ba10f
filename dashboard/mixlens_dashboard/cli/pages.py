"""The commands that make a page: demo, serve, learn and report."""

from pathlib import Path
from typing import Annotated

import typer

from mixlens_dashboard.cli import options as o
from mixlens_dashboard.cli.results import computing, read
from mixlens_dashboard.cli.terminal import note

LOOPBACK = "127.0.0.1"


def demo(
    port: o.Port = None,
    host: o.Host = LOOPBACK,
    no_browser: o.NoBrowser = False,
    prefix: o.Prefix = "",
    allow_host: o.AllowHost = None,
    read_only: o.ReadOnly = False,
) -> None:
    """Open the dashboard on the sample fits."""
    from mixlens_dashboard.samples import sample_library
    from mixlens_dashboard.server import Site, run

    site = Site(host, port, prefix, tuple(allow_host or ()), uploads=not read_only)
    run(sample_library(), site, browser=not no_browser)


def serve(
    paths: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[PATH...]", help="Fits, or folders of them. None opens a drop zone."
        ),
    ] = None,
    watch: Annotated[bool, typer.Option("--watch", help="Follow runs as they grow.")] = False,
    port: o.Port = None,
    host: o.Host = LOOPBACK,
    no_browser: o.NoBrowser = False,
    prefix: o.Prefix = "",
    allow_host: o.AllowHost = None,
    read_only: o.ReadOnly = False,
    warmup: o.Warmup = None,
    include: o.Include = None,
    exclude: o.Exclude = None,
    axes: o.Axes = None,
    rhat_limit: o.RhatLimit = o.RHAT_LIMIT,
    ess_limit: o.EssLimit = o.ESS_LIMIT,
    superchains: o.Superchains = None,
    scheduler: o.Scheduler = None,
) -> None:
    """Open the dashboard on your own fits."""
    from mixlens import InputError
    from mixlens.readers import axes_implied_by
    from mixlens.summary.grade import Limits
    from mixlens_dashboard.library import Library
    from mixlens_dashboard.server import Site, run
    from mixlens_dashboard.sources import Reading

    if not paths and (watch or read_only):
        raise InputError(f"{'--watch' if watch else '--read-only'} needs the path of a fit.")
    axes = axes or axes_implied_by(superchains)
    site = Site(host, port, prefix, tuple(allow_host or ()), uploads=not read_only)
    with computing(scheduler) as work:
        library = Library(Limits(rhat_limit, ess_limit), superchains, work["executor"])
        library.offer(paths or [], Reading(warmup, include, exclude, axes), watch=watch)
        run(library, site, browser=not no_browser)


def learn(
    port: o.Port = None,
    host: o.Host = LOOPBACK,
    no_browser: o.NoBrowser = False,
    prefix: o.Prefix = "",
    allow_host: o.AllowHost = None,
    read_only: o.ReadOnly = False,
) -> None:
    """Open the teaching lab."""
    from mixlens_dashboard.samples import sample_library
    from mixlens_dashboard.server import Site, run

    site = Site(host, port, prefix, tuple(allow_host or ()), uploads=not read_only)
    run(sample_library(), site, browser=not no_browser, landing="learn")


def report(
    paths: o.Paths,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.html")],
    worst: Annotated[
        int, typer.Option(min=0, metavar="N", help="How many of the worst parameters get plots.")
    ] = 50,
    plot: Annotated[
        list[str] | None, typer.Option(metavar="PATTERN", help="Plot these too. May be repeated.")
    ] = None,
    title: Annotated[str | None, typer.Option(metavar="TEXT", help="The fit's name.")] = None,
    warmup: o.Warmup = None,
    include: o.Include = None,
    exclude: o.Exclude = None,
    axes: o.Axes = None,
    rhat_limit: o.RhatLimit = o.RHAT_LIMIT,
    ess_limit: o.EssLimit = o.ESS_LIMIT,
    superchains: o.Superchains = None,
    scheduler: o.Scheduler = None,
) -> None:
    """Write one HTML file that opens with no server and no network."""
    from mixlens_dashboard.report import write_report

    fit = read(paths, warmup, include, exclude, axes, superchains)
    with computing(scheduler) as work:
        write_report(
            fit,
            output,
            worst=worst,
            plot=plot,
            title=title,
            rhat_limit=rhat_limit,
            ess_limit=ess_limit,
            superchains=superchains,
            **work,
        )
    note(f"Wrote {output}")
