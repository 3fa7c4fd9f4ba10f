"""The chains' mean autocovariance at every lag, by an FFT of our own: Numba cannot call NumPy's.

A complex array is two rows, real and imaginary, so that its arithmetic vectorises.
"""

from mixlens.arrays import Floats
from mixlens.summary.kernel.jit import exact, inlined, vectorised
from mixlens.summary.kernel.workspace import Positions


@exact
def all_lags(
    deviations: Floats,
    n: int,
    twiddles: Floats,
    bit_reversed: Positions,
    signal: Floats,
    power: Floats,
    gamma: Floats,
) -> None:
    """Two chains go through at once, as the real and the imaginary part. Their spectra add up."""
    m, length = len(deviations), len(power)
    real, imaginary = signal[0], signal[1]
    for pair in range(m // 2):
        first, second = deviations[2 * pair], deviations[2 * pair + 1]
        for i in range(length):
            real[i], imaginary[i] = (first[i], second[i]) if i < n else (0.0, 0.0)
        _transform(real, imaginary, length, twiddles)
        for i in range(length):
            power[i] = (power[i] if pair else 0.0) + real[i] * real[i] + imaginary[i] * imaginary[i]
    for i in range(length):
        real[i], imaginary[i] = power[bit_reversed[i]], 0.0
    _transform(real, imaginary, length, twiddles)
    for lag in range(n):
        gamma[lag] = real[bit_reversed[lag]] / (length * m * n)


@vectorised
def _transform(real: Floats, imaginary: Floats, length: int, twiddles: Floats) -> None:
    """The discrete Fourier transform in place, in bit-reversed order, depth first for the cache."""
    for start in range(0, length, 8):
        re, im = real[start:], imaginary[start:]
        half = (start & -start if start else length) // 2
        while half > 4:
            _butterflies(re, im, half, twiddles)
            half //= 2
        _butterflies(re, im, 4, twiddles)
        for i in range(0, 8, 4):
            _four_points(re[i:], im[i:])


@inlined
def _butterflies(re: Floats, im: Floats, half: int, twiddles: Floats) -> None:
    far_re, far_im, cos, sin = re[half:], im[half:], twiddles[0][half:], twiddles[1][half:]
    for i in range(half):
        a, b, c, d = re[i], im[i], far_re[i], far_im[i]
        re[i], im[i] = a + c, b + d
        far_re[i] = (a - c) * cos[i] - (b - d) * sin[i]
        far_im[i] = (a - c) * sin[i] + (b - d) * cos[i]


@inlined
def _four_points(re: Floats, im: Floats) -> None:
    """The last two stages, whose factors are 1 and -i."""
    a, b, c, d = re[0] + re[2], im[0] + im[2], re[1] + re[3], im[1] + im[3]
    e, f, g, h = re[0] - re[2], im[0] - im[2], im[1] - im[3], re[3] - re[1]
    re[0], im[0], re[1], im[1] = a + c, b + d, a - c, b - d
    re[2], im[2], re[3], im[3] = e + g, f + h, e - g, f - h
