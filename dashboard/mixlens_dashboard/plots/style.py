"""Colours and line styles. Plots are always drawn light; the dark theme inverts the canvas."""

from collections.abc import Sequence
from dataclasses import dataclass

FONT = "Inter, system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif"

INK = "#1f2937"
MUTED = "#5b6472"
FAINT = "#c9ced6"
GRID = "#eef0f3"
BAND = "#8b96a8"
ALARM = "#c62828"
ACCENT = "#2456c7"
EXTENSION = "#7b3fb5"
SECOND = "#d97a00"

# Okabe and Ito's colours, then Tol's muted ones: both are safe for colour-blind readers.
CHAIN_COLORS = (
    "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00",
    "#332288", "#999933", "#882255", "#44aa99", "#777777", "#aa4499",
)  # fmt: skip

MOST_CHAINS = len(CHAIN_COLORS)
MOST_DEVIANT = 6


@dataclass(frozen=True)
class Series:
    """One chain, or half of one, as it is drawn."""

    row: int
    label: str
    color: str
    dash: str = "solid"


def chain_color(number: int) -> str:
    return CHAIN_COLORS[(number - 1) % len(CHAIN_COLORS)]


def chain_series(
    chains: Sequence[int], *, split: bool = False, rows: Sequence[int] | None = None
) -> list[Series]:
    """The given rows (by default all) of the draws. A colour that comes again is dashed."""
    halves = ("a", "b") if split else ("",)
    series: list[Series] = []
    for row in sorted(range(len(chains) * len(halves)) if rows is None else rows):
        position, half = divmod(row, len(halves))
        color = chain_color(chains[position])
        dash = "dashed" if any(earlier.color == color for earlier in series) else "solid"
        series.append(Series(row, f"chain {chains[position]}{halves[half]}", color, dash))
    return series
