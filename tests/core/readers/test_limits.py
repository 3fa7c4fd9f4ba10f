"""Input that is too large, or that only claims to be."""

import gzip
import json
import pickle
import re
import zipfile

import numpy as np
import pytest

from core.readers.writers import FORMATS, save, telling, text, write_tree
from mixlens import InputError, load
from mixlens.readers import files, limits
from mixlens.readers.parsing import lines
from support import ROOT


@pytest.mark.parametrize(
    ("limit", "value", "name"),
    [
        *(("PARAMETERS", 2, name) for name in ["stan", "wide", "coda", "arviz.nc", "array.npy"]),
        *(("CHAINS", 1, name) for name in ["stan", "long", "emcee.h5", "posteriordb"]),
        *(("DRAWS", 11, name) for name in ["beast", "wide.parquet", "format2.zarr"]),
        *(("VALUES", 50, name) for name in ["stan", "wide.xlsx", "arrays.npz"]),
        *(("PIECE_BYTES", 50, name) for name in ["draws_array.rds", "posteriordb", "arviz.nc"]),
        *(("FILES", 1, name) for name in ["stan", "format3.zarr.zip"]),
        *(("NESTING", 2, name) for name in ["posteriordb", "format3.zarr.zip", "arviz.nc"]),
    ],
)
def test_a_refusal_names_the_variable_that_lifts_it(limit, value, name, monkeypatch):
    monkeypatch.setenv(f"MIXLENS_MAX_{limit}", str(value))
    with pytest.raises(InputError, match=f"MIXLENS_MAX_{limit}"):
        load(FORMATS / name)


def test_a_crowded_archive_is_refused_before_it_is_listed(tmp_path, monkeypatch):
    monkeypatch.setattr(zipfile, "ZIP_FILECOUNT_LIMIT", 2)
    with zipfile.ZipFile(tmp_path / "runs.zip", "w") as archive:
        for i in range(7):
            archive.writestr(f"{i}.csv", "")
    monkeypatch.setenv("MIXLENS_MAX_FILES", "6")
    monkeypatch.delattr(zipfile, "ZipFile")
    with pytest.raises(InputError, match=r"^runs\.zip: 7 files.*MIXLENS_MAX_FILES"):
        load(tmp_path / "runs.zip")


def test_a_limit_that_is_not_a_number(monkeypatch):
    monkeypatch.setenv("MIXLENS_MAX_CHAINS", "lots")
    with pytest.raises(InputError, match="must be a number"):
        load(FORMATS / "stan")


def test_an_endless_line(tmp_path, monkeypatch):
    monkeypatch.setenv("MIXLENS_MAX_LINE_BYTES", "1e4")
    with pytest.raises(InputError, match="MIXLENS_MAX_LINE_BYTES"):
        load(save(tmp_path, {"t.csv": "1," * 10_000}))


def test_compressed_data_that_balloon(tmp_path, monkeypatch):
    monkeypatch.setenv("MIXLENS_MAX_UNCHECKED_BYTES", "1e5")
    content = b"x\n" + b"0\n" * 10**6
    save(tmp_path, {"t.csv.gz": gzip.compress(content)})
    with zipfile.ZipFile(tmp_path / "t.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("t.csv", content)
    np.savez_compressed(tmp_path / "t.npz", x=np.zeros(10**6))
    for path in tmp_path.iterdir():
        with pytest.raises(InputError, match="MIXLENS_MAX_EXPANSION"):
            load(path)


@pytest.mark.parametrize(("size", "limit"), [(10**12, "PARAMETERS"), (4 * 10**6, "EXPANSION")])
def test_a_declared_shape_is_refused_before_it_is_allocated(size, limit, tmp_path):
    store = write_tree(tmp_path / "f.zarr", telling(), "zarr")
    mark = store / "posterior" / "x" / "zarr.json"
    mark.write_text(json.dumps(json.loads(mark.read_text()) | {"shape": [2, 12, size]}))
    with pytest.raises(InputError, match=f"MIXLENS_MAX_{limit}"):
        load(store)


def test_nothing_is_unpickled(tmp_path):
    np.save(tmp_path / "a.npy", np.array([{}]))
    np.savez(tmp_path / "b.npz", x=np.array([{}]))
    save(tmp_path, {"c.pkl": pickle.dumps({})})
    for path in tmp_path.iterdir():
        with pytest.raises(InputError, match=r"pickle.*never loaded"):
            load(path)


def test_the_manual_gives_every_limit():
    page = (ROOT / "docs" / "limits.md").read_text(encoding="utf-8")
    stated = dict(re.findall(r"\| `(MIXLENS_MAX_\w+)` \| ([0-9,]+)", page))
    actual = [limit for limit in vars(limits).values() if isinstance(limit, limits.Limit)]
    assert stated == {limit.variable: f"{limit.default:,}" for limit in actual}


@pytest.mark.parametrize(
    ("limit", "rows"),
    [
        ("PARAMETERS", ["chain,draw,name,value", *(f"1,1,p{i},0.5" for i in range(99))]),
        ("CHAINS", ["chain,x", *(f"{i},0.5" for i in range(99))]),
        ("DRAWS", ["x", *["0.5"] * 99]),
    ],
)
def test_a_table_is_refused_as_soon_as_the_count_is_passed(limit, rows, tmp_path, monkeypatch):
    """The broken line at the end is never reached."""
    monkeypatch.setenv(f"MIXLENS_MAX_{limit}", "20")
    monkeypatch.setattr(
        lines, "chunks", lambda path, size=64, **how: files.chunks(path, size, **how)
    )
    with pytest.raises(InputError, match=rf"^t\.csv: .*\b[23][0-9] .*MIXLENS_MAX_{limit}"):
        load(save(tmp_path, {"t.csv": text([*rows, "1,2,3,4,5,6"])}))


def test_draws_are_counted_over_all_the_files(monkeypatch):
    monkeypatch.setenv("MIXLENS_MAX_DRAWS", "20")
    with pytest.raises(InputError, match=r"toy_2\.csv, with the files before it: at least 24"):
        load(FORMATS / "stan")


@pytest.mark.parametrize("line", ["a,b,c,", '"a[1,1]","b[1,2]",c', "a[1,1]\tb[1,2]\tc", " a   b c"])
def test_the_columns_of_a_line_are_counted_without_splitting_it(line, monkeypatch):
    monkeypatch.setenv("MIXLENS_MAX_PARAMETERS", "3")
    lines.check_columns(line.encode(), "f")
    monkeypatch.setenv("MIXLENS_MAX_PARAMETERS", "2")
    with pytest.raises(InputError, match="at least 3 parameters"):
        lines.check_columns(line.encode(), "f")


def test_a_line_that_ends_just_past_the_limit(monkeypatch):
    monkeypatch.setenv("MIXLENS_MAX_LINE_BYTES", "6")
    splitter = lines.LineSplitter("f")
    assert splitter.split(b"123456\n1234") == b"123456\n"
    with pytest.raises(InputError, match="at least 7 bytes"):
        splitter.split(b"567\n")
