"""The `mixlens` command. Each command imports what it needs, so that `--help` is quick."""

import sys
import traceback
from importlib.metadata import version
from typing import Annotated

import typer

from mixlens_dashboard.cli import pages, results
from mixlens_dashboard.cli.terminal import emit, note, tolerate_any_encoding

EXAMPLES = """\b
Examples:
  mixlens demo                      look around the sample fits
  mixlens serve output/             open your own draws in the browser
  mixlens check output/chain_*.csv  the verdict; exit 1 if there is a problem
  mixlens summary fit.nc --worst 5  the five worst parameters
  mixlens gelman coda/ --format latex
  mixlens report fit.nc -o fit.html
"""

app = typer.Typer(
    help="Can you trust your MCMC draws? Reads Stan, PyMC, NumPyro, JAGS, emcee and more.",
    epilog=EXAMPLES,
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _command in (
    pages.demo,
    pages.serve,
    results.check,
    results.summary,
    pages.report,
    results.gelman,
    results.joint,
    pages.learn,
):
    app.command()(_command)


def _show_version(wanted: bool) -> None:
    if wanted:
        emit(f"mixlens {version('mixlens')}\n")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def main() -> None:
    """Exit 2 is bad input. A fault of our own is 3, so that no pipeline takes it for a verdict."""
    tolerate_any_encoding()
    try:
        app(prog_name="mixlens")
    except Exception as error:
        from mixlens import InputError

        if not isinstance(error, InputError):
            traceback.print_exc()
            sys.exit(3)
        note(f"mixlens: {error}")
        sys.exit(2)
