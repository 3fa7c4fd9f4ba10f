"""Finding a place for a label where it covers the fewest marks."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mixlens.arrays import Floats
from mixlens_dashboard.plots.axes import Axis

# A label's size as shares of the plot, on the small side of the sizes that plots come in.
LETTER_WIDTH = 0.02
LINE_HEIGHT = 0.11
POINTS_PER_PATH = 200


@dataclass(frozen=True)
class Spot:
    x: float
    y: float
    align: str
    baseline: str


class Labeller:
    """Remembers what is drawn, in shares of the plot's width and height."""

    def __init__(self, x: Axis, y: Axis) -> None:
        self._x, self._y = x, y
        self._taken: list[Floats] = [np.empty((2, 0))]

    def occupy(self, x: ArrayLike, y: ArrayLike) -> None:
        self._taken.append(np.array([self._x.share(x), self._y.share(y)]))

    def occupy_path(self, x: ArrayLike, y: ArrayLike) -> None:
        steps = np.arange(np.size(x))
        along = np.linspace(0, steps[-1], POINTS_PER_PATH)
        self.occupy(*(np.interp(along, steps, np.asarray(part, dtype=float)) for part in (x, y)))

    def along_level(self, y: float, text: str) -> Spot:
        places = ((0.99, "right"), (0.01, "left"), (0.5, "center"))
        spots = [
            Spot(self._x.at(share), y, align, baseline)
            for baseline in ("bottom", "top")
            for share, align in places
        ]
        return self._claim(spots, text)

    def beside_point(self, x: float, y: float, text: str) -> Spot:
        sides = [(align, base) for base in ("bottom", "top") for align in ("left", "right")]
        lifted = self._y.at(float(self._y.share(y)) + LINE_HEIGHT)
        spots = [Spot(x, height, align, base) for height in (y, lifted) for align, base in sides]
        return self._claim(spots, text)

    def _claim(self, spots: list[Spot], text: str) -> Spot:
        """The first of the emptiest spots. Later labels keep clear of it."""
        x, y = np.concatenate(self._taken, axis=1)
        width = min(LETTER_WIDTH * len(text), 0.48)

        def corner(spot: Spot) -> tuple[float, float]:
            back = {"left": 0, "center": 0.5, "right": 1}[spot.align] * width
            down = LINE_HEIGHT if spot.baseline == "top" else 0
            return float(self._x.share(spot.x)) - back, float(self._y.share(spot.y)) - down

        def crowding(spot: Spot) -> float:
            left, low = corner(spot)
            if min(left, low) < 0 or max(left + width, low + LINE_HEIGHT) > 1.001:
                return np.inf
            across = (left < x) & (x < left + width)
            return float((across & (low + 0.005 < y) & (y < low + LINE_HEIGHT - 0.005)).sum())

        best = min(spots, key=crowding)
        left, low = corner(best)
        filling = np.meshgrid(
            left + np.linspace(0, width, 60), low + np.linspace(0, LINE_HEIGHT, 9)
        )
        self._taken.append(np.reshape(filling, (2, -1)))
        return best
