"""What holds for any draws and any damage."""

import contextlib
import shutil

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from core.readers.writers import FORMATS, NAMES, WRITERS, coda, save
from core.readers.writers import text as joined
from mixlens import InputError, load
from mixlens.readers.parsing.cells import Cell, looks_numeric, to_numbers
from mixlens.readers.parsing.delimited import TableParser
from mixlens.readers.parsing.dialect import Dialect
from mixlens.readers.parsing.lines import LineSplitter
from mixlens.readers.parsing.numbers import parse_numbers
from mixlens.readers.storage.tiles import Shelf


@pytest.mark.parametrize("writer", WRITERS)
@settings(max_examples=12)
@given(x=arrays(float, st.tuples(st.integers(2, 3), st.integers(1, 6), st.just(3))))
@example(x=np.array([[[0.0, 1, 2], [np.nan] * 3], [[3, 4, 5], [6, 7, 8]]]))
def test_written_and_read_back(writer, x, tmp_path_factory):
    if writer.__name__ in ("wide", "long", "mcmcchains"):
        # Where chains share a table, a last draw of nothing but NaN is padding.
        x = x.copy()
        x[np.isnan(x[:, -1]).all(axis=1), -1, 0] = 0
    fit = load(save(tmp_path_factory.mktemp("fit"), writer(x)))
    np.testing.assert_array_equal(fit.stack(NAMES), x)


@pytest.mark.parametrize("writer", WRITERS)
def test_cut_at_any_byte(writer, tmp_path):
    x = np.random.default_rng(1).normal(scale=30, size=(2, 3, 3)).round(3)
    files = writer(x)
    save(tmp_path, files)
    last = list(files)[-1]
    read = 0
    for name in {last, *(["CODAindex.txt"] * (writer is coda))}:
        for size in range(len(files[name]) + 1):
            (tmp_path / name).write_text(files[name][:size])
            with contextlib.suppress(InputError):
                fit = load([tmp_path / name] if len(files) > 1 else tmp_path)
                assert_part_of(fit, x, first_chain=int(len(files) > 1 and writer is not coda))
                read += 1
    assert read > 0


def assert_part_of(fit, x, first_chain):
    """The shortest chain is a prefix, and the others are stretches of the true chain."""
    names = [name for name in NAMES if name in fit]
    assert set(fit.names) - set(names) <= {"lp__", "posterior", "Posterior", "LnL", "LnPr"}
    starts = []
    for found, chain in zip(fit.stack(names), fit.chains, strict=True):
        true = x[first_chain + chain - 1][:, [NAMES.index(name) for name in names]]
        starts.append(true[:, 0].tolist().index(found[0, 0]))
        np.testing.assert_array_equal(found, true[starts[-1] :][: len(found)])
    assert 0 in starts


BINARY = sorted(
    path.name for path in FORMATS.glob("*.*") if path.is_file() and path.suffix != ".md"
)


@pytest.mark.parametrize("name", BINARY)
def test_a_binary_file_cut_short_is_refused(name, tmp_path):
    content = (FORMATS / name).read_bytes()
    for size in np.linspace(0, len(content) - 1, 15).astype(int):
        (tmp_path / name).write_bytes(content[:size])
        with pytest.raises(InputError, match=name):
            load(tmp_path / name)


@pytest.mark.parametrize("writer", WRITERS)
def test_damaged_text_raises_nothing_else(writer, tmp_path):
    rng, outcomes = np.random.default_rng(2), set()
    folder = shutil.copytree(FORMATS / writer.__name__, tmp_path / "fit")
    for _ in range(40):
        path = rng.choice(sorted(folder.iterdir()))
        original = path.read_bytes()
        damaged = np.frombuffer(original, np.uint8).copy()
        damaged[rng.integers(len(damaged), size=2)] = rng.choice(list(b'\n,"#\t -e9\xff\0'), 2)
        path.write_bytes(damaged.tobytes())
        try:
            outcomes.add(len(load(folder)) > 0)
        except InputError:
            outcomes.add("refused")
        path.write_bytes(original)
    assert "refused" in outcomes
    assert outcomes <= {True, "refused"}


@given(
    st.text("ab,é\r\n", max_size=30),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"]),
    st.integers(1, 7),
)
def test_lines_do_not_depend_on_how_bytes_arrive(text, encoding, step):
    data, splitter = f"name{text}".encode(encoding), LineSplitter("f")
    lines = b"".join(splitter.split(data[i : i + step]) for i in range(0, len(data), step))
    assert (lines + splitter.tail).decode() == f"name{text}".replace("\r\n", "\n").replace(
        "\r", "\n"
    )


@settings(max_examples=300)
@given(st.lists(st.sampled_from([*"0123456789.-+e x", "inf", "nan"]), max_size=6).map("".join))
def test_both_ways_of_parsing_agree_with_python(cell):
    quick, (values, kinds) = parse_numbers(f"{cell}\n".encode(), ",", 1), to_numbers([cell])
    try:
        expected = float(cell)
    except ValueError:
        assert quick is None
        assert kinds[0] != Cell.NUMBER
    else:
        np.testing.assert_equal(values[0], expected)
        np.testing.assert_equal(expected if quick is None else quick[0, 0], expected)


def test_a_long_and_a_short_line_do_not_cancel():
    assert parse_numbers(b"1,2,3\n4\n", ",", 2) is None


def test_threads_keep_the_order_of_rows():
    values = np.arange(600_000).reshape(-1, 3)
    lines = "".join(f"{a},{b},{c}\n" for a, b, c in values.tolist()).encode()
    np.testing.assert_array_equal(parse_numbers(lines, ",", 3).T, values)


CELLS = [
    "1",
    "2.5",
    "-3e2",
    " 4",
    "nan",
    "NA",
    "",
    "a",
    '"b,c"',
    '"5"',
    "true",
    "1,5",
    "#",
    "é",
    '"',
]


@settings(max_examples=150, deadline=None)
@given(st.lists(st.lists(st.sampled_from(CELLS), min_size=3, max_size=3), min_size=1, max_size=4))
def test_reading_by_columns_agrees_with_reading_by_rows(rows):
    def parsed(take):
        parser = TableParser("f", Dialect(",", ".", ["chain", "name", "value"], 3, 0), Shelf())
        try:
            take(parser, joined(map(",".join, rows)).encode(), 1)
        except InputError as error:
            return str(error)
        table = parser.table
        kinds = [(table.is_text(i), table.is_empty(i)) for i in range(3)]
        return table.rows.columns(0, 3), table.labels, kinds, table.missing_notes(range(3))

    np.testing.assert_equal(parsed(TableParser.take), parsed(TableParser._take_any))


def test_a_very_long_number_does_not_make_a_pattern_backtrack():
    """This would take hours if the digits could be split in more than one way."""
    assert not looks_numeric("1" * 10**6 + "x")
