"""How `measure` chooses a path, reads blocks and uses threads."""

import signal
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module

import numpy as np
import pandas as pd
import pytest

import by_definition
import mixlens
from mixlens.fit import Fit
from mixlens.store import ArrayStore, even_spans
from mixlens.summary import columns, in_flight, kernel, measurer
from mixlens.summary.job import Job
from mixlens.summary.measure import measure
from support import EXPECTED, SAMPLES, ar1

measuring = import_module("mixlens.summary.measure")


@pytest.fixture(autouse=True)
def compiled_in_small_blocks(monkeypatch):
    kernel.prepare()
    monkeypatch.setattr(measurer.compiler, "worth_loading", 0)
    monkeypatch.setattr(measurer, "MOST_PLAIN_WORK", 0)
    monkeypatch.setattr(measurer, "COMPILED_BATCH", 1000)
    monkeypatch.setattr(measurer, "PLAIN_BATCH", 1000)
    monkeypatch.setattr(measurer, "NEIGHBOURS", 1)
    monkeypatch.setattr(measurer, "FEWEST_BATCHES", 1)
    monkeypatch.setattr(measuring, "READ_AT_ONCE", 3000)


def fit_of(store):
    return Fit(store, [f"x[{i}]" for i in range(store.shape[0])])


class Watched:
    """A store that makes each block anew, and records its reads and how many blocks were alive."""

    def __init__(self, count, width=None, on_read=lambda start: None):
        self.shape, self._width, self._on_read = (count, 4, 50), width, on_read
        self.reads, self.most_alive, self._blocks = [], 0, []

    def spans(self, width):
        return even_spans(self.shape[0], self._width or width)

    def read(self, start, stop):
        self._on_read(start)
        block = np.random.default_rng(start).normal(size=(stop - start, 4, 50))
        self.reads.append((start, stop))
        self._blocks = [ref for ref in self._blocks if ref() is not None] + [weakref.ref(block)]
        self.most_alive = max(self.most_alive, len(self._blocks))
        return block


@pytest.mark.parametrize("name", ["eight_schools_centered", "cauchy_nominal"])
def test_the_kernel_gives_the_reference_values(name):
    found = measure(mixlens.load(SAMPLES / name))
    expected = pd.read_csv(EXPECTED / f"{name}.csv", index_col=0)
    shared = [column for column in found if column in expected]
    assert len(shared) >= 12
    np.testing.assert_allclose(found.loc[expected.index, shared], expected[shared], rtol=1e-8)


LAYOUTS = {
    "float32": lambda x: x.astype(np.float32),
    "big-endian": lambda x: x.astype(">f8"),
    "int16": lambda x: (9 * x).astype(np.int16),
    "bool": lambda x: x > 0.5,
    "parameter last": lambda x: np.moveaxis(np.moveaxis(x, 0, 2).copy(), 2, 0),
    "Fortran": np.asfortranarray,
    "every other, backward": lambda x: x[::-1, ::-1, ::-2],
    "broadcast": lambda x: np.broadcast_to(x[:1], x.shape),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_type_and_strides(layout):
    values = LAYOUTS[layout](ar1(0.6, (23, 4, 61)))
    values.flags.writeable = False
    found = measure(fit_of(ArrayStore(values)), superchains=2)
    job = Job(*values.shape[1:], members=np.arange(4).reshape(2, 2))
    expected = by_definition.rows(values.astype(np.float64), job)
    np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-15)


def test_both_paths_give_the_same_table(monkeypatch):
    fit = fit_of(ArrayStore(ar1(0.6, (12, 4, 61))))
    compiled = measure(fit, extra=True, superchains=2)
    monkeypatch.setattr(measurer, "MOST_PLAIN_WORK", 10**9)
    plain = measure(fit, extra=True, superchains=2)
    pd.testing.assert_frame_equal(compiled, plain, rtol=1e-9, atol=0)
    usual = [*columns.ESTIMATES, *columns.DIAGNOSTICS, *columns.FLAGS, *columns.TESTS]
    nested = ["rhat_nested", "nested_bulk", "nested_folded", "nested_p"]
    assert list(compiled) == [*usual, *columns.EXTRA, *nested]
    last = compiled.iloc[-1]
    assert last["rhat_nested"] == pytest.approx(mixlens.rhat_nested(fit["x[11]"], 2), rel=1e-9)
    assert plain.iloc[-1]["ess_sd"] == mixlens.ess_sd(fit["x[11]"])


def test_the_kernel_takes_over_part_way(monkeypatch):
    fit = fit_of(ArrayStore(ar1(0.6, (40, 4, 50))))
    expected, answers, compiled = measure(fit), iter([False] * 3 + [True]), []
    attempt = kernel.Kernel.attempt
    monkeypatch.setattr(measurer.compiler, "is_ready", lambda *work: next(answers))
    monkeypatch.setattr(
        kernel.Kernel, "attempt", lambda self, x: compiled.append(len(x)) or attempt(self, x)
    )
    pd.testing.assert_frame_equal(measure(fit), expected, rtol=1e-9, atol=0)
    assert sum(compiled) == 40 - 3 * 5


def test_blocks_are_read_once_and_let_go(monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "2")
    store, reports = Watched(1000), []
    measure(fit_of(store), progress=lambda *report: reports.append(report))
    assert store.reads == even_spans(1000, 15)
    assert store.most_alive <= 6
    done = [done for stage, done, total in reports if stage == in_flight.STAGE and total == 1000]
    assert done == list(range(0, 1001, 5))


def test_a_very_wide_block_is_finished_before_the_next_is_read(monkeypatch):
    monkeypatch.setattr(measuring, "TOO_LARGE_TO_HOLD_TWICE", 10_000)
    done, done_at_read = [], []
    store = Watched(1500, 500, lambda start: done_at_read.append(done[-1]))
    measure(fit_of(store), progress=lambda stage, count, total: done.append(count))
    assert done_at_read == [0, 500, 1000]


def test_several_callers_at_once():
    fits = [fit_of(ArrayStore(ar1(0.5, (150, 4, 40 + i), seed=i))) for i in range(4)]
    with ThreadPoolExecutor(4) as pool:
        for fit, table in zip(fits, list(pool.map(measure, fits)), strict=True):
            pd.testing.assert_frame_equal(table, measure(fit), check_exact=True)


def test_ctrl_c_stops_the_work_and_leaves_no_thread():
    store = Watched(50_000, on_read=lambda start: start == 150 and signal.raise_signal(2))
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            measure(fit_of(store))
    finally:
        signal.signal(signal.SIGINT, before)
    assert len(store.reads) == 10
    assert not [thread for thread in threading.enumerate() if "mixlens-summary" in thread.name]
