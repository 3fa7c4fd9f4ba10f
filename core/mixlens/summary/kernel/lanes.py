"""Several numbers as one value, which one instruction adds. Numba vectorises only across a loop.

LLVM splits such a value into as many registers as the processor needs. Nothing checks a bound.
"""

import operator
from collections.abc import Callable, Sequence
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

_INT = ir.IntType(32)


class Lanes(numba.types.Type):
    def __init__(self, count: int, of: Any = numba.float64) -> None:
        element = ir.DoubleType() if of == numba.float64 else ir.IntType(of.bitwidth)
        self.count, self.vector = count, ir.VectorType(element, count)
        super().__init__(f"Lanes({count}, {of})")


register_model(Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.vector))


def address(context: Any, builder: Any, kind: Any, array: Any, place: Any, of: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [place]), of.as_pointer())


def shuffle(builder: Any, a: Any, b: Any, picks: Sequence[int]) -> Any:
    return builder.shuffle_vector(a, b, ir.VectorType(_INT, len(picks))(list(picks)))


def in_order(builder: Any, a: Any, b: Any) -> tuple[Any, Any]:
    """Lane by lane, the lesser and the greater of unsigned integers."""
    less = builder.icmp_unsigned("<", a, b)
    return builder.select(less, a, b), builder.select(less, b, a)


def _loader(count: int) -> Any:
    """The values that lie side by side in memory, from so many places after an array's first."""

    def load(typing_context: Any, array: Any, place: Any) -> Any:
        kind = Lanes(count, array.dtype)

        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            first = address(context, builder, array, arguments[0], arguments[1], kind.vector)
            return builder.load(first, align=1)

        return kind(array, numba.intp), build

    return intrinsic(load)


def _store(typing_context: Any, array: Any, place: Any, lanes: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        target = address(context, builder, array, arguments[0], arguments[1], lanes.vector)
        builder.store(arguments[2], target, align=1)

    return numba.void(array, numba.intp, lanes), build


def _prefetch(typing_context: Any, array: Any, place: Any) -> Any:
    """Ask for a line of memory that will be read soon. Any address is harmless."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        line = address(context, builder, array, arguments[0], arguments[1], ir.IntType(8))
        kind = ir.FunctionType(ir.VoidType(), [line.type, _INT, _INT, _INT])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [line, _INT(0), _INT(2), _INT(1)])

    return numba.void(array, numba.intp), build


def picking(*picks: int) -> Any:
    """A function of two values that takes these lanes, counted on from the first's last."""

    def pick(typing_context: Any, a: Any, b: Any) -> Any:
        return a(a, b), lambda context, builder, _, both: shuffle(builder, both[0], both[1], picks)

    return intrinsic(pick)


def ordering(apart: int, count: int) -> Any:
    """A function that puts each two lanes so far apart in order. For unsigned integers."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        (row,) = arguments
        both = in_order(builder, row, shuffle(builder, row, row, [i ^ apart for i in range(count)]))
        return shuffle(builder, *both, [i + count * bool(i & apart) for i in range(count)])

    def order(typing_context: Any, row: Any) -> Any:
        return row(row), build

    return intrinsic(order)


def _repeater(count: int) -> Any:
    """One float in every lane."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(Lanes(count).vector(None), arguments[0], _INT(0))
        return shuffle(builder, first, first, [0] * count)

    def repeat(typing_context: Any, value: Any) -> Any:
        return Lanes(count)(numba.float64), build

    return intrinsic(repeat)


def _added(typing_context: Any, lanes: Any) -> Any:
    """The sum of the lanes."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        rest = arguments[0]
        while half := rest.type.count // 2:
            parts = (shuffle(builder, rest, rest, range(i, i + half)) for i in (0, half))
            rest = builder.fadd(*parts)
        return builder.extract_element(rest, _INT(0))

    return numba.float64(lanes), build


def _exceeds(typing_context: Any, a: Any, b: Any) -> Any:
    """A word with a bit set for each lane in which a > b."""

    def build(context: Any, builder: Any, signature: Any, both: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered(">", *both), ir.IntType(a.count))
        return builder.zext(bits, ir.IntType(64))

    return numba.uint64(a, b), build


def _where(typing_context: Any, word: Any, a: Any, b: Any) -> Any:
    """a in the lanes whose bit is set, and b in the rest."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = builder.trunc(arguments[0], ir.IntType(a.count))
        chosen = builder.bitcast(bits, ir.VectorType(ir.IntType(1), a.count))
        return builder.select(chosen, *arguments[1:])

    return a(word, a, b), build


def _define(operation: Callable[..., Any], instruction: str, *flags: str) -> None:
    type_callable(operation)(lambda _: lambda a, b: a if isinstance(a, Lanes) and a == b else None)
    lower_builtin(operation, Lanes, Lanes)(
        lambda context, builder, _, both: getattr(builder, instruction)(*both, flags=flags)
    )


# A product and a sum may be fused, and so round once.
_define(operator.add, "fadd", "contract")
_define(operator.sub, "fsub", "contract")
_define(operator.mul, "fmul", "contract")
_define(operator.xor, "xor")

four: Any = _loader(4)
eight: Any = _loader(8)
sixteen: Any = _loader(16)
sixty_four: Any = _loader(64)
store: Any = intrinsic(_store)
prefetch: Any = intrinsic(_prefetch)
eight_of: Any = _repeater(8)
sixty_four_of: Any = _repeater(64)
added: Any = intrinsic(_added)
exceeds: Any = intrinsic(_exceeds)
where: Any = intrinsic(_where)

swap_4, swap_2, swap_1 = (picking(*(i ^ apart for i in range(8))) for apart in (4, 2, 1))
"""Each lane of the first value changes places with the one so far from it."""
