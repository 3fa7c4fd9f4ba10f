"""Time and memory beside ArviZ, in one run, with a check that the answers agree.

Run `python benchmarks/speed.py [ROW...]` where ArviZ and h5netcdf are installed; by default every
row. It prints Markdown, and exits with 1 if a target is missed. The file rows need 8 GB of memory
and 4 GB in the temporary folder.
"""

import argparse
import io
import json
import os
import platform
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd
import speed_peer as peer
from speed_data import ar1, write_stan_csv
from speed_process import Run, run

import mixlens

Result = TypeVar("Result")

EIGHT_SCHOOLS = Path(__file__).parent.parent / "sample_data" / "eight_schools_centered"
PEER_DRAWS = 2_000_000
"""ArviZ is timed on as many parameters as hold this many draws, and scaled up."""
TOLERANCE = 1e-6
MB = 1e6

TO_A_VERDICT = """
import sys, mixlens
mixlens.diagnose(sys.argv[1]).summary.to_feather(sys.argv[2])
"""
FIRST_SUMMARY = """
import time, numpy, mixlens
x = numpy.random.default_rng(0).normal(size=(4, 1000, 200))
start = time.perf_counter()
mixlens.summary(x)
print(time.perf_counter() - start)
"""


class Line(NamedTuple):
    work: str
    ours: str
    theirs: str = ""
    result: str = ""
    target: str = "none"
    met: bool | None = None

    def __str__(self) -> str:
        verdict = {True: "yes", False: "**no**", None: ""}[self.met]
        return f"| {' | '.join([*self[:-1], verdict])} |"


def seconds(value: float) -> str:
    return f"{value:.{0 if value >= 100 else 1 if value >= 10 else 2}f} s"


def faster(work: str, ours: float, theirs: float, target: int | None) -> Line:
    ratio = theirs / ours
    line = Line(work, seconds(ours), seconds(theirs), f"{ratio:.{int(ratio < 20)}f} times as fast")
    return line._replace(target=f"at least {target}", met=ratio >= target) if target else line


def smaller(work: str, peak: int, draws: int, limit: float) -> Line:
    result = f"{peak / draws:.2f} of the draws' {draws / MB:,.0f} MB"
    target = f"under {limit / MB:,.0f} MB"
    return Line(f"{work}: peak memory", f"{peak / MB:,.0f} MB", "", result, target, peak < limit)


def timed(work: Callable[[], Result], repeats: int) -> tuple[float, Result]:
    """The shortest time on the clock, and the result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def check_agreement(ours: pd.DataFrame, theirs: pd.DataFrame) -> None:
    for column in theirs:
        np.testing.assert_allclose(ours[column], theirs[column], TOLERANCE, 1e-12, err_msg=column)


def peer_seconds(x: np.ndarray, ours: pd.DataFrame, draws: int = PEER_DRAWS) -> float:
    """ArviZ's time for all of x, from evenly spaced parameters on which it has to agree with us."""
    chains, length, parameters = x.shape
    count = max(draws // (chains * length), 2)
    subset = ((np.arange(count) + 0.5) * parameters / count).astype(int)
    elapsed, theirs = timed(partial(peer.summary, peer.tree(x[:, :, subset])), 2)
    check_agreement(ours.iloc[subset], theirs)
    return elapsed * parameters / count


def described(draws: int, parameters: int, rho: float | None = None) -> str:
    return f"4 x {draws:,} x {parameters:,}, rho {rho or '0 to 0.9'}"


def in_memory(draws: int, parameters: int, rho: float | None, target: int | None) -> Iterator[Line]:
    x = ar1(draws, parameters, rho)
    ours, table = timed(partial(mixlens.summary, x), 3)
    work = f"summary, {described(draws, parameters, rho)}"
    yield faster(work, ours, peer_seconds(x, table), target)


def scaling() -> Iterator[Line]:
    def both(draws: int, parameters: int) -> np.ndarray:
        x = ar1(draws, parameters)
        ours, table = timed(partial(mixlens.summary, x), 5)
        return np.array([ours, peer_seconds(x, table, PEER_DRAWS // 2)])

    base = both(1000, 2000)
    for what, shape, target in (("parameters", (1000, 20_000), 12), ("draws", (10_000, 2000), 15)):
        larger = both(*shape)
        ours, theirs = (f"{seconds(a)} to {seconds(b)}" for a, b in zip(base, larger, strict=True))
        ratio = larger[0] / base[0]
        work = f"ten times the {what} of 4 x 1,000 x 2,000"
        result = f"{ratio:.1f} times as long"
        yield Line(work, ours, theirs, result, f"at most {target}", bool(ratio <= target))


def to_a_verdict(source: Path) -> tuple[Run, pd.DataFrame]:
    """`mixlens.diagnose` in a new process, and its table."""
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "summary.feather")
        return run(sys.executable, "-c", TO_A_VERDICT, source, table), pd.read_feather(table)


def stan_csv() -> Iterator[Line]:
    with tempfile.TemporaryDirectory() as folder:
        files = write_stan_csv(Path(folder), ar1(1000, 27_500))
        work = f"{sum(file.stat().st_size for file in files) / 1e9:.2f} GB of Stan CSV"
        ours, table = to_a_verdict(Path(folder))
        reading, x = timed(partial(peer.read_stan_csv, files, 1000), 1)
    in_file_order = table.loc[["lp__", *table.index.drop("lp__")]]
    theirs = reading + peer_seconds(x, in_file_order)
    yield faster(f"{work} to a verdict", ours.seconds, theirs, 10)
    yield smaller(work, ours.peak_bytes, x.nbytes, 1.5 * x.nbytes + 500 * MB)


def lazy_file(name: str, suffix: str, writer: str) -> Iterator[Line]:
    x = ar1(1000, 100_000)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"fit{suffix}")
        getattr(peer.tree(x), writer)(path)
        ours, table = to_a_verdict(path)
    work = f"4 x 1,000 x 100,000 from {name}"
    yield faster(f"{work} to a verdict", ours.seconds, peer_seconds(x, table), None)
    yield smaller(work, ours.peak_bytes, x.nbytes, 1000 * MB)


def check_command() -> Iterator[Line]:
    command = Path(sys.executable).with_name("mixlens")
    ours, theirs = [], []
    for _ in range(6):
        ours.append(run(command, "check", EIGHT_SCHOOLS, status=1).seconds)
        theirs.append(run(sys.executable, peer.__file__, EIGHT_SCHOOLS, 1000))
    table = pd.read_csv(io.StringIO(run(command, "summary", EIGHT_SCHOOLS, "--format=csv").output))
    in_file_order = table.sort_values("name", key=lambda names: names != "lp__", kind="stable")
    check_agreement(in_file_order, pd.read_csv(io.StringIO(theirs[0].output), index_col=0))
    yield faster("`mixlens check` on eight schools", min(ours), min(theirs).seconds, 2)


def compiling() -> Iterator[Line]:
    with tempfile.TemporaryDirectory() as cache:
        for state in ("first ever, compiling", "first in a process, from the cache"):
            output = run(sys.executable, "-c", FIRST_SUMMARY, NUMBA_CACHE_DIR=cache).output
            yield Line(f"summary, 4 x 1,000 x 200: {state}", seconds(json.loads(output)))


ROWS: dict[str, Callable[[], Iterator[Line]]] = {
    "summary": partial(in_memory, 1000, 10_000, None, 50),
    "slow": partial(in_memory, 1000, 10_000, 0.99, 20),
    "long": partial(in_memory, 100_000, 100, None, 20),
    "long-slow": partial(in_memory, 100_000, 100, 0.99, 20),
    "scaling": scaling,
    "csv": stan_csv,
    "netcdf": partial(lazy_file, "netCDF", ".nc", "to_netcdf"),
    "zarr": partial(lazy_file, "Zarr", ".zarr", "to_zarr"),
    "check": check_command,
    "compile": compiling,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=", ".join(ROWS))
    chosen = parser.parse_args().rows or list(ROWS)
    if unknown := set(chosen) - set(ROWS):
        parser.error(f"no row {', '.join(sorted(unknown))}; choose from {', '.join(ROWS)}")
    warnings.filterwarnings("ignore", "Consolidated metadata")
    warm_up = ar1(1000, 200)
    peer_seconds(warm_up, mixlens.summary(warm_up), 0)
    packages = ", ".join(
        f"{name} {version(name)}" for name in ("arviz", "numpy", "numba", "pandas")
    )
    print(f"{os.cpu_count()} cores, Python {platform.python_version()}, {packages}.\n")
    print("| work | mixlens | ArviZ | result | target | met |\n|---|---|---|---|---|---|")
    missed = False
    for name in chosen:
        for line in ROWS[name]():
            print(line, flush=True)
            missed |= line.met is False
    sys.exit(missed)


if __name__ == "__main__":
    main()
