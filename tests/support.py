"""Paths and made-up draws that many tests use."""

from pathlib import Path

import numpy as np
from scipy.signal import lfilter

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "sample_data"
FITS = ROOT / "tests" / "data" / "fits"
EXPECTED = ROOT / "tests" / "data" / "expected"


def ar1(rho, shape=(4, 1000), seed=0):
    """Stationary standard normal AR(1) chains along the last axis."""
    noise = np.random.default_rng(seed).normal(size=shape)
    noise[..., 1:] *= np.sqrt(1 - rho**2)
    return lfilter([1], [1, -rho], noise)
