"""The plain path and the compiled kernel against the definitions."""

from unittest.mock import Mock

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import by_definition
from mixlens.stats.nested import superchain_members
from mixlens.summary import kernel, plain
from mixlens.summary.job import Job
from mixlens.summary.kernel import Kernel, ess, network, sort, stages, workspace
from support import ar1

pytestmark = pytest.mark.filterwarnings("ignore:The array has shape")

sort_keys = numba.njit(lambda keys, result: network.sort_keys(keys, result))

NEAR_ZERO = dict.fromkeys(["mixing_effect", "pareto_khat"], 1e-9)
"""Differences of like numbers, on a scale of 1."""
CHANCES = dict.fromkeys(["mixing_p", "nested_p"], 1e-15)


def job_for(block, members=None):
    return Job(*block.shape[1:], extra=True, members=members)


def assert_as_defined(block, members=None):
    """To a relative 1e-9. A mean can cancel to nothing, so its scale is that of the draws."""
    job = job_for(block, members)
    expected = by_definition.rows(block, job)
    for found in plain.rows(block, job), Kernel(job)(block):
        for x, mine, theirs in zip(block, found[:, 0], expected[:, 0], strict=True):
            rounding = 1e-14 * np.abs(x[np.isfinite(x)]).max(initial=0)
            np.testing.assert_allclose(mine, theirs, rtol=1e-9, atol=rounding)
        slack = [(NEAR_ZERO | CHANCES).get(name, 0) for name in job.columns]
        close = np.isclose(found, expected, rtol=1e-9, atol=slack, equal_nan=True)
        wrong = np.argwhere(~close[:, 1:]) + np.array([0, 1])
        assert [(i, job.columns[j], found[i, j], expected[i, j]) for i, j in wrong] == []
    return dict(zip(job.columns, found.T, strict=True))


def paths(job):
    return Kernel(job), lambda block: plain.rows(block, job)


def outcomes(block):
    return Kernel(job_for(block)).attempt(block)[1]


def with_values(x, where, value):
    x = x.copy()
    x[where] = value
    return x


def chain_numbers(x):
    return np.arange(len(x))[:, None] + np.zeros_like(x)


def repeats(x):
    """As a Metropolis sampler does: most draws equal the one before."""
    moves = np.where(np.sin(1e3 * x) > 0.5, np.arange(x.shape[1]), 0)
    return np.take_along_axis(x, np.maximum.accumulate(moves, axis=1), axis=1)


# The kernel must do these itself: were it to hand them to the definitions, nothing would be tested.
ORDINARY = {
    "normal": lambda x: x,
    "heavy tails": lambda x: np.tan(np.pi * x),
    "many magnitudes": lambda x: np.exp(40 * x),
    "ties": lambda x: np.round(3 * x),
    "few digits": lambda x: np.round(x, 2),
    "repeats": repeats,
    "signed zeros": lambda x: np.where(np.abs(x) < 0.5, np.copysign(0.0, x), x),
    "0/1": lambda x: (x > 0.6).astype(float),
    "mostly 1": lambda x: (x < 2.2).astype(float),
    "shifted chain": lambda x: x + 0.5 * (chain_numbers(x) == 0),
    "chains apart": lambda x: x + 100 * chain_numbers(x),
    "drift": lambda x: x + np.linspace(0, 9, x.shape[1]),
    "constant": lambda x: np.full_like(x, 0.1),
    "constant chain": lambda x: with_values(x, 0, 0.3),
    "all chains constant": lambda x: chain_numbers(x) ** 2,
    "NaN": lambda x: with_values(x, (-1, x.shape[1] // 2), np.nan),
    "negative NaN": lambda x: with_values(x, (0, 0), -np.nan),
    "tiny": lambda x: x * 1e-280,
    "huge": lambda x: x * 1e280,
    "offset": lambda x: x + 1e9,
    "last bits only": lambda x: 1 + np.round(20 * x) * 2.0**-52,
    "last bits and an outlier": lambda x: with_values(1 + x * 1e-14, (0, 0), -1e30),
    "late arrival": lambda x: x + 30 * 0.8 ** np.arange(x.shape[1]),
    "copied chain": lambda x: with_values(x, -1, x[0]),
    "chains that meet": lambda x: with_values(x, np.s_[-1, 9:], x[0, 9:] + 1e-6),
    "one value at the middle": lambda x: np.where((x > -0.5) & (x < 0.1), 0, x),
    "first draw far off": lambda x: with_values(x, (0, 0), 1e12),
}

AWKWARD = {
    "infinity": lambda x: with_values(x, (0, -1), np.inf),
    "both infinities": lambda x: with_values(with_values(x, (0, 0), np.inf), (-1, -1), -np.inf),
    "NaN and infinity": lambda x: with_values(with_values(x, (0, 0), np.inf), (-1, -1), np.nan),
    "subnormal": lambda x: x * 1e-315,
    "near overflow": lambda x: x * 1e303,
    "balanced two values": lambda x: np.where(x > np.median(x), 0.1, 0.3),
    "only the middle moves": lambda x: with_values(0 * x, (0, x.shape[1] // 2), 1.0),
    "middle far off": lambda x: with_values(x, (0, x.shape[1] // 2), 1e200),
    "alternating": lambda x: np.arange(x.shape[1]) % 2 + 0 * x,
    "one event": lambda x: (x == x.max()).astype(float),
}

KINDS = ORDINARY | AWKWARD


@pytest.mark.parametrize("shape", [(4, 1000), (3, 257), (1, 401), (128, 13)])
@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_draws(kind, shape):
    block = np.array([KINDS[kind](ar1(rho, shape, seed=7)) for rho in (-0.6, 0.3, 0.97)])
    assert_as_defined(block)
    if kind in ORDINARY:
        assert (outcomes(block) != stages.DECLINED).any()


@settings(max_examples=150)
@given(
    kind=st.sampled_from(list(KINDS)),
    chains=st.integers(1, 9),
    draws=st.integers(1, 40) | st.integers(120, 270),
    rho=st.sampled_from([-0.95, -0.4, 0.0, 0.5, 0.9, 0.999]),
    seed=st.integers(0, 2**32),
)
def test_any_shape(kind, chains, draws, rho, seed):
    assert_as_defined(KINDS[kind](ar1(rho, (chains, draws), seed))[None])


SHAPES = st.tuples(st.just(2), st.integers(1, 4), st.integers(12, 21))


@settings(max_examples=80)
@given(arrays(np.float64, SHAPES, elements=st.integers(0, 2), fill=st.nothing()))
def test_few_values_where_sums_cancel_exactly(block):
    assert_as_defined(block)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@settings(max_examples=80)
@given(arrays(np.float64, SHAPES, elements=st.floats()))
def test_any_floats(block):
    assert_as_defined(block)


def test_slow_long_chains_go_through_the_fft():
    shape = (2, 4 * ess.BIT_LAGS + 3)
    stuck_apart = ar1(0.5, shape) + np.array([[0], [3]])
    block = np.array([ar1(0.9, shape), ar1(0.985, shape), ar1(0.9995, shape), stuck_apart])
    assert_as_defined(block)
    assert (outcomes(block) == stages.DONE).all()


@pytest.mark.parametrize("n", [2047, 2048, 2049, 4096, 4097, 9000])
@pytest.mark.parametrize("wanted", [4, 100, 2048, None])
def test_the_fft_gives_the_lags_asked_for(n, wanted):
    x, wanted = ar1(0.99, (4, n)), wanted or n
    tables, work = workspace.tables(4, n), workspace.scratch(4, n, 4 * n)
    work.deviations[:, :n] = x
    lags = ess._fill_by_fft(n, wanted, tables, work)
    assert min(wanted, n) <= lags <= min(2 * wanted, n)
    expected = np.mean([np.correlate(chain, chain, "full")[n - 1 :] for chain in x], axis=0) / n
    np.testing.assert_allclose(work.gamma[:lags], expected[:lags], rtol=0, atol=1e-13)


def test_a_slow_tail_behind_a_quick_decay_gets_every_lag():
    shape = (2, 20_480)
    block = (ar1(0.98, shape) + np.array([[0], [0.6]]))[None]
    assert_as_defined(block)
    assert outcomes(block).tolist() == [stages.DONE]


@pytest.mark.parametrize("draws", [1000, 20_000])
@pytest.mark.parametrize(
    ("kind", "sorts"), [("normal", 0), ("many magnitudes", 0), ("last bits and an outlier", 1)]
)
def test_numpy_sorts_only_draws_too_crowded_for_the_keys(kind, sorts, draws, monkeypatch):
    block = KINDS[kind](ar1(0.3, (4, draws)))[None]
    compiled = Kernel(job_for(block))
    argsort = Mock(wraps=np.argsort)
    monkeypatch.setattr(np, "argsort", argsort)
    assert compiled.attempt(block)[1].tolist() == [stages.DONE]
    assert argsort.call_count == sorts


@pytest.mark.parametrize("size", [2**power for power in range(8, 17)])
def test_the_network_sorts_any_keys(size):
    rng = np.random.default_rng(size)
    for limit in (2, 50, 2**32):
        keys = rng.integers(0, limit, size, np.uint32)
        expected, result = np.sort(keys), np.empty_like(keys)
        sort_keys(keys, result)
        np.testing.assert_array_equal(result, expected)


LONG = ["normal", "heavy tails", "ties", "repeats", "0/1", "offset", "one value at the middle"]


@pytest.mark.parametrize("kind", [*LONG, "late arrival", "last bits and an outlier"])
def test_long_rows_are_sorted_in_pieces(kind):
    """The larger has pieces too long for the network, which is right only for a single value."""
    for shape in (1, sort.LONGEST_WHOLE + 1), (2, workspace.LARGEST_PIECE + 3):
        assert_as_defined(KINDS[kind](ar1(0.5, shape))[None])


def test_a_batch_of_several_groups_keeps_its_rows_apart(monkeypatch):
    monkeypatch.setattr(kernel, "DRAWS_AT_ONCE", 1)
    block = np.array([make(ar1(0.8, (4, 250))) for make in KINDS.values()])
    for job in Job(4, 250), job_for(block, np.arange(4).reshape(2, 2)):
        compiled = Kernel(job)
        np.testing.assert_array_equal(compiled(block), [compiled(x[None])[0] for x in block])


LAYOUTS = {
    "parameters last": lambda block: np.moveaxis(np.moveaxis(block, 0, 2).copy(), 2, 0),
    "Fortran order": np.asfortranarray,
    "Fortran order, backwards": lambda block: np.asfortranarray(block[..., ::-1])[..., ::-1],
    "every other draw": lambda block: np.repeat(block, 2, axis=2)[:, :, ::2],
    "backwards": lambda block: block[::-1, ::-1, ::-1].copy()[::-1, ::-1, ::-1],
    "unaligned": lambda block: np.frombuffer(b"." + block.tobytes(), offset=1).reshape(block.shape),
    "read-only": lambda block: np.frombuffer(block.tobytes()).reshape(block.shape),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_layout_in_memory_changes_nothing(layout):
    block = np.array([ar1(rho, (3, 1031)) for rho in np.linspace(0.1, 0.9, 11)])
    for path in paths(job_for(block, np.arange(3)[:, None])):
        np.testing.assert_array_equal(path(LAYOUTS[layout](block)), path(block))


def test_a_row_does_not_depend_on_its_neighbours():
    block = np.array([make(ar1(0.8, (3, 131))) for make in KINDS.values()])
    for path in paths(job_for(block, np.arange(3)[:, None])):
        np.testing.assert_array_equal(path(block), [path(x[None])[0] for x in block])


@pytest.mark.parametrize("draws", [1, 2, 5, 30])
@pytest.mark.parametrize("superchains", [2, 8, 32, [3, 1, 0, 2] * 8])
def test_nested_rhat(draws, superchains):
    block = np.array([make(ar1(0.5, (32, draws))) for make in KINDS.values()])
    found = assert_as_defined(block, superchain_members(superchains, 32))
    assert found["rhat_nested"][0] > 1
