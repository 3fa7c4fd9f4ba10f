"""Operations on several rows of lanes at once, written out in full so that all stay in registers.

Each takes an array, the place of the first row in it, and the step from one row to the next.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numba
from numba.extending import intrinsic

from mixlens.summary.kernel.lanes import Lanes, address, in_order, shuffle


def _rewriting(rows: int, lanes: int, change: Callable[[Any, list[Any]], list[Any]]) -> Any:
    """A function that loads rows from one place, changes them, and stores them at another."""

    def rewrite(
        typing_context: Any, source: Any, at: Any, step: Any, target: Any, to: Any, by: Any
    ) -> Any:
        vector = Lanes(lanes, source.dtype).vector

        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            def places(kind: Any, array: Any, first: Any, apart: Any) -> list[Any]:
                starts = (
                    builder.add(first, builder.mul(apart, apart.type(i))) for i in range(rows)
                )
                return [address(context, builder, kind, array, start, vector) for start in starts]

            loaded = [builder.load(place, align=1) for place in places(source, *arguments[:3])]
            stores = zip(change(builder, loaded), places(target, *arguments[3:]), strict=True)
            for row, place in stores:
                builder.store(row, place, align=1)

        return numba.void(source, numba.intp, numba.intp, target, numba.intp, numba.intp), build

    return intrinsic(rewrite)


def transposing(size: int) -> Any:
    """For a square of this size, a power of two."""

    def change(builder: Any, rows: list[Any]) -> list[Any]:
        # Taking the even places and then the odd turns the bits of every place round by one.
        for _ in range(size.bit_length() - 1):
            rows = [
                shuffle(builder, rows[i], rows[i + 1], range(odd, 2 * size, 2))
                for odd in (0, 1)
                for i in range(0, size, 2)
            ]
        return rows

    return _rewriting(size, size, change)


def exchanging(pairs: Sequence[tuple[int, int]], lanes: int) -> Any:
    """For unsigned integers. In each pair of rows in turn, the first takes the lesser lanes."""

    def change(builder: Any, rows: list[Any]) -> list[Any]:
        for a, b in pairs:
            rows[a], rows[b] = in_order(builder, rows[a], rows[b])
        return rows

    return _rewriting(1 + max(map(max, pairs)), lanes, change)
