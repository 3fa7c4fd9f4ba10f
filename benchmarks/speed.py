"""Time and memory beside ArviZ, in one run, with a check that the answers agree.

Run `python benchmarks/speed.py [ROW...]` where ArviZ and h5netcdf are installed; by default every
row. It prints Markdown, and exits with 1 if a target is missed. The file rows need 8 GB of memory
and 4 GB in the temporary folder.
"""

import argparse
import compileall
import io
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
from statistics import median
from typing import NamedTuple, TypeVar
from unittest import mock

import numpy as np
import pandas as pd
import speed_peer as peer
from release_1 import release_1
from speed_data import ar1, write_stan_csv
from speed_process import Run, run

import mixlens
import mixlens_dashboard
from mixlens.readers.parsing import scanner
from mixlens.summary import kernel
from mixlens.summary.measurer import compiler

Result = TypeVar("Result")
Times = list[float]

EIGHT_SCHOOLS = Path(__file__).parents[1] / "sample_data" / "eight_schools_centered"
COMMAND = (sys.executable, "-m", "mixlens_dashboard")
PEER_DRAWS = 1_200_000
"""In memory, ArviZ is timed on as many parameters as hold this many draws, and scaled up."""
TOLERANCE = 1e-6
MB = 1e6

TO_A_VERDICT = """
import sys, mixlens
mixlens.diagnose(sys.argv[1]).summary.to_feather(sys.argv[2])
"""
DIAGNOSE_AGAIN = """
import sys, timeit, numpy, mixlens
x = numpy.load(sys.argv[1])
print(*timeit.repeat(lambda: mixlens.diagnose(x), "import gc; gc.enable()", number=1, repeat=4)[1:])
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


def seconds(times: Times) -> str:
    """The median, and the range if there were several runs."""
    middle = median(times)
    digits = 0 if middle >= 100 else 1 if middle >= 10 else 2
    spread = f" ({min(times):.{digits}f} to {max(times):.{digits}f})" if len(times) > 1 else ""
    return f"{middle:.{digits}f} s{spread}"


def faster(work: str, ours: Times, theirs: Times, least: int | None) -> Line:
    ratio = median(theirs) / median(ours)
    line = Line(work, seconds(ours), seconds(theirs), f"{ratio:.{int(ratio < 50)}f} times as fast")
    return line._replace(target=f"at least {least}", met=ratio >= least) if least else line


def share(work: str, ours: Times, theirs: Times, whose: str, most: float) -> Line:
    ratio = median(ours) / median(theirs)
    result = f"{ratio:.2f} of {whose} time"
    return Line(work, seconds(ours), seconds(theirs), result, f"at most {most}", ratio <= most)


def smaller(work: str, runs: list[Run], draws: int, limit: float) -> Line:
    peak = max(one.peak_bytes for one in runs)
    result = f"{peak / draws:.2f} of the draws' {draws / MB:,.0f} MB"
    target = f"under {limit / MB:,.0f} MB"
    return Line(f"{work}: peak memory", f"{peak / MB:,.0f} MB", "", result, target, peak < limit)


def timed(work: Callable[[], Result], repeats: int) -> tuple[Times, Result]:
    """The times on the clock, and the result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return times, result


def durations(runs: list[Run]) -> Times:
    return [one.seconds for one in runs]


def check_agreement(ours: pd.DataFrame, theirs: pd.DataFrame) -> None:
    for column in theirs:
        np.testing.assert_allclose(ours[column], theirs[column], TOLERANCE, 1e-12, err_msg=column)


def in_turns(
    ours: Callable[[], tuple[float, pd.DataFrame]], x: np.ndarray, turns: int
) -> tuple[Times, Times]:
    """Our times, and ArviZ's for all of x from evenly spaced parameters on which both must agree.

    Taking turns gives both sides the same share of whatever else the machine is doing.
    """
    chains, length, parameters = x.shape
    count = min(PEER_DRAWS // (chains * length), parameters)
    subset = ((np.arange(count) + 0.5) * parameters / count).astype(int)
    data, our_times, their_times = peer.tree(x[:, :, subset]), [], []
    for _ in range(turns):
        elapsed, table = ours()
        (sampled,), theirs = timed(partial(peer.summary, data), 1)
        check_agreement(table.iloc[subset], theirs)
        our_times.append(elapsed)
        their_times.append(sampled * parameters / count)
    return our_times, their_times


def summarised(x: np.ndarray) -> tuple[float, pd.DataFrame]:
    (elapsed,), table = timed(partial(mixlens.summary, x), 1)
    return elapsed, table


def in_memory(draws: int, parameters: int, rho: float | None, least: int) -> Iterator[Line]:
    x = ar1(draws, parameters, rho)
    work = f"summary, 4 x {draws:,} x {parameters:,}" + (f", rho {rho}" if rho else "")
    yield faster(work, *in_turns(partial(summarised, x), x, 7), least)


def every_statistic() -> Iterator[Line]:
    x = ar1(1000, 10_000)
    usual, every = (timed(partial(mixlens.summary, x, stats=s), 5)[0] for s in ("default", "all"))
    yield share('`stats="all"`, 4 x 1,000 x 10,000', every, usual, "the default summary's", 4)


def beside_release_1() -> Iterator[Line]:
    """In turns, each in a process of its own whose first call is not counted."""
    now, then = [], []
    with tempfile.TemporaryDirectory() as folder, release_1() as earlier:
        np.save(file := Path(folder, "draws.npy"), ar1(1000, 10_000, np.linspace(0, 0.6, 10_000)))
        for times, environment in [(then, earlier), (now, {})] * 5:
            output = run(sys.executable, "-c", DIAGNOSE_AGAIN, file, **environment).output
            times += map(float, output.split())
    yield share("`diagnose`, a sound 4 x 1,000 x 10,000", now, then, "release 1's", 1.25)


def causes() -> Iterator[Line]:
    """The part of `diagnose` that runs only on a fit that fails."""
    x, explain, times = ar1(1000, 10_000), mixlens.diagnosis.explain, []

    def timed_explain(*arguments: object) -> object:
        elapsed, found = timed(partial(explain, *arguments), 1)
        times.extend(elapsed)
        return found

    with mock.patch.object(mixlens.diagnosis, "explain", timed_explain):
        timed(partial(mixlens.diagnose, x), 5)
    work = "finding the causes, a failing 4 x 1,000 x 10,000"
    yield Line(work, seconds(times), target="at most 1 s", met=median(times) <= 1)


def scaling() -> Iterator[Line]:
    def times(draws: int, parameters: int) -> Times:
        return timed(partial(mixlens.summary, ar1(draws, parameters)), 5)[0]

    base = times(1000, 2000)
    for what, shape, most in (("parameters", (1000, 20_000), 12), ("draws", (10_000, 2000), 15)):
        work = f"summary, ten times the {what} of 4 x 1,000 x 2,000"
        yield share(work, times(*shape), base, "that fit's", most)


def to_a_verdict(source: Path, runs: list[Run]) -> tuple[float, pd.DataFrame]:
    """`mixlens.diagnose` in a new process, which joins `runs`. Any `lp__` comes first."""
    with tempfile.TemporaryDirectory() as folder:
        runs.append(run(sys.executable, "-c", TO_A_VERDICT, source, file := Path(folder, "table")))
        table = pd.read_feather(file)
    return runs[-1].seconds, table.sort_index(key=lambda names: names != "lp__", kind="stable")


def stan_csv() -> Iterator[Line]:
    runs: list[Run] = []
    with tempfile.TemporaryDirectory() as folder:
        files = write_stan_csv(Path(folder), ar1(1000, 27_500))
        work = f"{sum(file.stat().st_size for file in files) / 1e9:.2f} GB of Stan CSV"
        os.sync()
        (reading,), x = timed(partial(peer.read_stan_csv, files, 1000), 1)
        ours, theirs = in_turns(partial(to_a_verdict, Path(folder), runs), x, 5)
    yield faster(f"{work} to a verdict", ours, [reading + elapsed for elapsed in theirs], 25)
    yield smaller(work, runs, x.nbytes, 1.5 * x.nbytes + 500 * MB)


def lazy_file(name: str, suffix: str, writer: str, least: int | None) -> Iterator[Line]:
    x, runs = ar1(1000, 100_000), list[Run]()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"fit{suffix}")
        getattr(peer.tree(x), writer)(path)
        os.sync()
        ours, theirs = in_turns(partial(to_a_verdict, path, runs), x, 5)
    work = f"4 x 1,000 x 100,000 from {name}"
    yield faster(f"{work} to a verdict", ours, theirs, least)
    yield smaller(work, runs, x.nbytes, 1000 * MB)


def first_checks(source: Path, our_runs: int, their_runs: int) -> tuple[Times, Times]:
    """Whole processes in turns, each of ours with an empty cache. ArviZ does every parameter."""
    ours, theirs = [], []
    for turn in range(our_runs):
        with tempfile.TemporaryDirectory() as cache:
            ours.append(run(*COMMAND, "check", source, statuses=(0, 1), NUMBA_CACHE_DIR=cache))
        if turn < their_runs:
            theirs.append(run(sys.executable, peer.__file__, source))
    with tempfile.TemporaryDirectory() as cache:
        output = run(*COMMAND, "summary", source, "--format=csv", NUMBA_CACHE_DIR=cache).output
    table = pd.read_csv(io.StringIO(output))
    in_file_order = table.sort_values("name", key=lambda names: names != "lp__", kind="stable")
    check_agreement(in_file_order, pd.read_csv(io.StringIO(theirs[0].output), index_col=0))
    return durations(ours), durations(theirs)


def eight_schools() -> Iterator[Line]:
    yield faster("`check` on eight schools", *first_checks(EIGHT_SCHOOLS, 5, 5), 2)


def first_run() -> Iterator[Line]:
    for parameters, their_runs in ((10, 3), (100, 3), (1000, 3), (2000, 1), (10_000, 1)):
        with tempfile.TemporaryDirectory() as folder:
            peer.tree(ar1(1000, parameters)).to_netcdf(path := Path(folder, "fit.nc"))
            ours, theirs = first_checks(path, 3, their_runs)
        work = f"first ever `check`, 4 x 1,000 x {parameters:,}"
        yield share(work, ours, theirs, "ArviZ's", 0.4 if parameters == 1000 else 1)


def compiling() -> Iterator[Line]:
    with tempfile.TemporaryDirectory() as cache:
        done = run(sys.executable, "-m", kernel.__name__, NUMBA_CACHE_DIR=cache)
    yield Line("compiling the kernel, on one core", seconds([done.seconds]))


ROWS: dict[str, Callable[[], Iterator[Line]]] = {
    "check": eight_schools,
    "first": first_run,
    "summary": partial(in_memory, 1000, 10_000, None, 120),
    "all": every_statistic,
    "release": beside_release_1,
    "causes": causes,
    "slow": partial(in_memory, 1000, 10_000, 0.99, 20),
    "long": partial(in_memory, 100_000, 100, None, 20),
    "long-slow": partial(in_memory, 100_000, 100, 0.99, 30),
    "scaling": scaling,
    "csv": stan_csv,
    "netcdf": partial(lazy_file, "netCDF", ".nc", "to_netcdf", None),
    "zarr": partial(lazy_file, "Zarr", ".zarr", "to_zarr", 40),
    "compile": compiling,
}


def warm_up() -> None:
    """Both sides. From here on, this process uses the kernel."""
    for package in (mixlens, mixlens_dashboard):
        compileall.compile_dir(package.__path__[0], quiet=1)  # As pip does on installing.
    kernel.prepare()
    scanner.prepare()
    if not compiler.is_ready(compiler.worth_loading, 0):
        raise SystemExit("The kernel could not be loaded.")
    x = ar1(100, 20)
    in_turns(partial(summarised, x), x, 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=", ".join(ROWS))
    chosen = parser.parse_args().rows or list(ROWS)
    if unknown := set(chosen) - set(ROWS):
        parser.error(f"no row {', '.join(sorted(unknown))}; choose from {', '.join(ROWS)}")
    warnings.filterwarnings("ignore", "Consolidated metadata")
    warm_up()
    packages = ", ".join(
        f"{name} {version(name)}" for name in ("arviz", "numpy", "numba", "pandas")
    )
    print(f"{os.cpu_count()} cores, Python {platform.python_version()}, {packages}.\n")
    print("| work | mixlens | beside | result | target | met |\n|---|---|---|---|---|---|")
    missed = False
    for name in chosen:
        for line in ROWS[name]():
            print(line, flush=True)
            missed |= line.met is False
    sys.exit(missed)


if __name__ == "__main__":
    main()
