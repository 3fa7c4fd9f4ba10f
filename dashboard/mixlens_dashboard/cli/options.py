"""The arguments and options that several commands share."""

from enum import StrEnum
from typing import Annotated

from typer import Argument, Option

RHAT_LIMIT = 1.01
ESS_LIMIT = 400.0


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"
    markdown = "markdown"
    latex = "latex"


class Stats(StrEnum):
    default = "default"
    all = "all"


Paths = Annotated[
    list[str], Argument(metavar="PATH...", help="The files, folder or glob of one fit.")
]
Warmup = Annotated[
    str | None,
    Option(metavar="N|P%", help="Drop the start of each chain, after any warm-up the file marks."),
]
Include = Annotated[
    list[str] | None,
    Option(metavar="PATTERN", help="Only these parameters: theta, 'b[1,*]'. May be repeated."),
]
Exclude = Annotated[
    list[str] | None, Option(metavar="PATTERN", help="Leave these parameters out. May be repeated.")
]
Axes = Annotated[
    str | None, Option(metavar="ORDER", help="A bare array's axes, such as draw,chain,parameter.")
]
RhatLimit = Annotated[float, Option(metavar="X", help="The most that R-hat may be.")]
EssLimit = Annotated[float, Option(metavar="X", help="The least that bulk and tail ESS may be.")]
Superchains = Annotated[
    int | None,
    Option(metavar="K", help="Judge many short chains by nested R-hat, in K consecutive groups."),
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Compute on this Dask scheduler's workers.")
]
OutputFormat = Annotated[Format, Option("--format", help="csv and json are at full precision.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]

Port = Annotated[
    int | None,
    Option(min=0, max=65535, metavar="N", help="By default 5006, or a free one if that is busy."),
]
Host = Annotated[
    str, Option(metavar="ADDRESS", help="Where to listen. Beyond loopback, a password is required.")
]
NoBrowser = Annotated[bool, Option("--no-browser", help="Only print the URL.")]
Prefix = Annotated[str, Option(metavar="/PATH", help="Serve under this path, behind a proxy.")]
AllowHost = Annotated[
    list[str] | None,
    Option(metavar="NAME", help="Another name that visitors reach the server by. May be repeated."),
]
ReadOnly = Annotated[bool, Option("--read-only", help="Turn uploads off.")]
