"""The chains' mean autocovariance at many lags, by an FFT of our own: Numba cannot call NumPy's.

A complex array is two rows, real and imaginary, so that its arithmetic vectorises.
"""

from typing import Any

from mixlens.arrays import Floats
from mixlens.compiling.jit import entry, exact, inlined, vectorised
from mixlens.summary.kernel.lanes import eight, eight_of, picking, store, swap_1, swap_2, swap_4
from mixlens.summary.kernel.workspace import Positions

# The last three stages pair lanes of one value that are 4, 2 and 1 apart. The later lane of a pair
# takes the difference, and then that stage's factor.
_later_4, _later_2, _later_1 = (
    picking(*(8 + half + i % half if i & half else i for i in range(8))) for half in (4, 2, 1)
)


@entry
def many_lags(
    deviations: Floats,
    n: int,
    wanted: int,
    twiddles: Floats,
    bit_reversed: Positions,
    signal: Floats,
    power: Floats,
    gamma: Floats,
) -> int:
    """Fill at least `wanted` lags, or all n, and return how many.

    Chains are cut into stretches of that many draws, short enough to stay in the cache. Two chains
    go through at once, as the real and the imaginary part. Their spectra add up.
    """
    m, stride = len(deviations), 1
    while len(bit_reversed) // stride >= 4 * wanted:
        stride *= 2
    length = len(bit_reversed) // stride
    lags = length // 2 if stride > 1 else n
    for i in range(length):
        power[0, i] = power[1, i] = 0.0
    for pair in range(m // 2):
        now, before = 0, length
        for start in range(0, n, lags):
            first, second = deviations[2 * pair][start:], deviations[2 * pair + 1][start:]
            real, imaginary = signal[0][now:], signal[1][now:]
            count = lags if start + lags < n else n - start
            _pad(first, count, real, length)
            _pad(second, count, imaginary, length)
            _transform(real, imaginary, length, twiddles)
            _add_power(real, imaginary, length, power[0])
            if start:
                _add_seam(signal, before, now, lags, power)
            now, before = before, now
    real, imaginary = signal[0], signal[1]
    for i in range(length):
        place = bit_reversed[i * stride]
        real[i], imaginary[i] = power[0, place], power[1, place]
    _transform(real, imaginary, length, twiddles)
    for lag in range(lags):
        gamma[lag] = real[bit_reversed[lag * stride]] / (length * m * n)
    return lags


@exact
def _pad(source: Floats, count: int, target: Floats, length: int) -> None:
    for i in range(count):
        target[i] = source[i]
    rest = target[count:]
    for i in range(length - count):
        rest[i] = 0.0


@vectorised
def _add_power(re: Floats, im: Floats, length: int, total: Floats) -> None:
    for i in range(length):
        total[i] += re[i] * re[i] + im[i] * im[i]


@vectorised
def _add_seam(signal: Floats, before: int, now: int, half: int, power: Floats) -> None:
    """Add the pairs of draws that reach from one stretch into the next.

    Shifting the next by half the length flips its odd frequencies: bit-reversed, the second half.
    """
    for start, sign in ((0, 1.0), (half, -1.0)):
        re, im = signal[0][before + start :], signal[1][before + start :]
        next_re, next_im = signal[0][now + start :], signal[1][now + start :]
        total_re, total_im = power[0][start:], power[1][start:]
        for i in range(half):
            a, b, c, d = re[i], im[i], next_re[i], next_im[i]
            total_re[i] += sign * (a * c + b * d)
            total_im[i] += sign * (b * c - a * d)


@exact
def _transform(real: Floats, imaginary: Floats, length: int, twiddles: Floats) -> None:
    """The discrete Fourier transform in place, in bit-reversed order, depth first for the cache."""
    cos, sin = twiddles[0], twiddles[1]
    one, zero = eight_of(1.0), eight_of(0.0)
    by_4, by_2 = _later_4(one, zero - one), _later_2(one, zero - one)
    by_1 = _later_1(one, zero - one)
    cos_4, sin_4 = _later_4(one, eight(cos, 0)), _later_4(zero, eight(sin, 0))
    cos_2, sin_2 = _later_2(one, eight(cos, 0)), _later_2(zero, eight(sin, 0))
    largest = 8
    while 4 * largest <= length:
        largest *= 4
    if largest < length:
        _one_stage(real, imaginary, largest, cos, sin)
    for start in range(0, length, 8):
        size = largest
        while start & (size - 1):
            size //= 4
        while size > 8:
            size //= 4
            _two_stages(real[start:], imaginary[start:], size, cos, sin)
        re, im = eight(real, start), eight(imaginary, start)
        re, im = _times(by_4 * re + swap_4(re, re), by_4 * im + swap_4(im, im), cos_4, sin_4)
        re, im = _times(by_2 * re + swap_2(re, re), by_2 * im + swap_2(im, im), cos_2, sin_2)
        _put(real, imaginary, start, (by_1 * re + swap_1(re, re), by_1 * im + swap_1(im, im)))


@exact
def _one_stage(re: Floats, im: Floats, half: int, cos: Floats, sin: Floats) -> None:
    for i in range(0, half, 8):
        a, b, c, d = eight(re, i), eight(im, i), eight(re, i + half), eight(im, i + half)
        _put(re, im, i, (a + c, b + d))
        _put(re, im, i + half, _times(a - c, b - d, eight(cos, half + i), eight(sin, half + i)))


@inlined
def _two_stages(re: Floats, im: Floats, quarter: int, cos: Floats, sin: Floats) -> None:
    """In one pass, which halves the loads and the stores."""
    for i in range(0, quarter, 8):
        j, k, last = i + quarter, i + 2 * quarter, i + 3 * quarter
        a, b, c, d = eight(re, i), eight(re, j), eight(re, k), eight(re, last)
        e, f, g, h = eight(im, i), eight(im, j), eight(im, k), eight(im, last)
        a, b, c, d, e, f, g, h = a + c, b + d, a - c, b - d, e + g, f + h, e - g, f - h
        cos_1, sin_1, cos_2, sin_2 = eight(cos, k), eight(sin, k), eight(cos, j), eight(sin, j)
        cos_3, sin_3 = _times(cos_1, sin_1, cos_2, sin_2)
        _put(re, im, i, (a + b, e + f))
        _put(re, im, j, _times(a - b, e - f, cos_2, sin_2))
        _put(re, im, k, _times(c + h, g - d, cos_1, sin_1))
        _put(re, im, last, _times(c - h, g + d, cos_3, sin_3))


@exact
def _put(re: Floats, im: Floats, place: int, value: tuple[Any, Any]) -> None:
    store(re, place, value[0])
    store(im, place, value[1])


@exact
def _times(re: Any, im: Any, cos: Any, sin: Any) -> tuple[Any, Any]:
    return re * cos - im * sin, re * sin + im * cos
