"""Diagnostics of a whole fit at once: they take any source and return a result that prints."""

from mixlens.multivariate.gelman import GelmanDiag, gelman_diag
from mixlens.multivariate.rstar import RStar, rstar

__all__ = ["GelmanDiag", "RStar", "gelman_diag", "rstar"]
