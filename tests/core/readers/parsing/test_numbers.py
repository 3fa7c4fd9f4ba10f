"""The compiled scanner against Python's `float`, and against Arrow for what is refused."""

import gzip
import threading

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mixlens
from mixlens.readers import files
from mixlens.readers.parsing import numbers, scanner
from mixlens.readers.parsing.lines import count_lines
from support import SAMPLES

DIGITS = st.text("0123456789", max_size=26)
DECIMALS = st.builds(
    "{}{}{}{}{}".format,
    st.sampled_from(["", "-", "+"]),
    DIGITS,
    st.sampled_from([".", ""]),
    DIGITS,
    st.just("") | st.builds("{}{}".format, st.sampled_from(["e", "E-", "e+"]), st.integers(0, 30)),
)
ANYTHING = st.lists(st.sampled_from([*"0159.-+eE/:x,\né", "nan", "inf"]), max_size=7).map("".join)


def parsed(lines, width, *, compiled):
    """The lines are followed by enough others to lie clear of the margin."""
    padding = ",".join(["0.25"] * width).encode() + b"\n"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(numbers.compiler, "is_ready", lambda *work: compiled)
        return numbers.parse_numbers(lines + scanner.MARGIN * padding, ",", width)


def left_out(cells):
    lines = np.frombuffer((",".join(cells) + "\n" * scanner.MARGIN * 2).encode(), np.uint8)
    values, odd = np.empty((1, len(cells))), np.empty((len(cells), 3), np.int64)
    return values[0], odd[: scanner.scan(lines, 0, ord(","), values, odd), 0].tolist()


@settings(max_examples=600)
@given(st.lists(DECIMALS | ANYTHING, min_size=1, max_size=3), st.integers(1, 3))
def test_it_accepts_what_arrow_does_and_gives_the_same_bits(cells, width):
    lines = (",".join(cells) + "\n").encode()
    for columns in {width, len(cells)}:
        ours, arrows = (parsed(lines, columns, compiled=way) for way in (True, False))
        assert (ours is None) == (arrows is None)
        assert ours is None or ours.tobytes() == arrows.tobytes()


@pytest.mark.parametrize("form", ["%g", "%.8g", "%.15g", "%.6e", "%.4f", "%d"])
def test_what_samplers_write_is_read_exactly_and_without_arrow(form):
    rng = np.random.default_rng(0)
    x = rng.choice([-1, 1], 20_000) * 10 ** rng.uniform(-3, 9, 20_000)
    cells = [form % value for value in x]
    values, odd = left_out(cells)
    assert odd == []
    assert values.tolist() == list(map(float, cells))


def test_what_would_round_twice_is_left_out():
    cells = ["9007199254740992", "9007199254740993", "1e22", "1e23", "1e-22", "0.1e-22", "nan"]
    assert left_out(cells)[1] == [1, 3, 5, 6]
    assert left_out([str(2**64 + 5), "1e18446744073709551617"])[1] == [0, 1]


def test_floats_written_in_full_go_to_arrow_piece_by_piece():
    x = np.random.default_rng(0).normal(size=(40_000, 4))
    x[:20_000] = x[:20_000].round(3)
    lines = "".join(",".join(map(repr, row)) + "\n" for row in x.tolist()).encode()
    np.testing.assert_array_equal(parsed(lines, 4, compiled=True).T[: len(x)], x)


def test_a_real_run_reads_the_same_either_way(monkeypatch):
    expected = mixlens.load(SAMPLES / "cauchy_nominal")
    monkeypatch.setattr(numbers.compiler, "is_ready", lambda *work: True)
    found = mixlens.load(SAMPLES / "cauchy_nominal")
    np.testing.assert_array_equal(found.stack(found.names), expected.stack(expected.names))


@given(st.lists(st.sampled_from([0, 3, 4096, 9000])), st.integers(0, 5000), st.integers(0, 5000))
def test_lines_are_counted_whatever_their_lengths(lengths, start, short_of_end):
    data = b"".join(b"x" * length + b"\n" for length in lengths)
    stop = max(len(data) - short_of_end, 0)
    assert count_lines(data, start, stop) == data.count(b"\n", start, stop)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_reading_ahead_gives_every_byte_in_order_and_stops_with_its_caller(tmp_path, pack):
    text = b"".join(b"%d\n" % 7**i for i in range(200)) + b"no end"
    (path := tmp_path / "draws.csv").write_bytes(pack(text))
    before = threading.active_count()
    pieces = [piece for piece, _ in files.ahead(files.chunks(path, 200, by_lines=True))]
    assert b"".join(pieces) == text
    assert all(piece.endswith(b"\n") for piece in pieces[:-1]) == (pack is bytes)
    next(files.ahead(files.chunks(path, 200)))
    assert threading.active_count() <= before
