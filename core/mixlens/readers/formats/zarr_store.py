"""ArviZ's layout in a Zarr store, format 2 or 3."""

import base64
import json
import os
import threading
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import prod
from pathlib import Path
from typing import Any

import numpy as np

from mixlens.errors import InputError
from mixlens.fit import Fit, Origin
from mixlens.readers import limits
from mixlens.readers.assembly.bare import from_file, require_real
from mixlens.readers.assembly.groups import GROUPS, from_groups, warmup_draws
from mixlens.readers.assembly.labelled import Group, Labelled
from mixlens.readers.files import Stamp, companion, lies_within, natural, refusing, whole
from mixlens.readers.format import Format, Probe, Sniffed
from mixlens.readers.request import Request
from mixlens.readers.storage.chunked import Box
from mixlens.text import listed

_FUSED = "FusedCodecPipeline"
_CONFIGURING = threading.Lock()
"""Zarr's settings are the whole process's, and have to be put back as they were."""
_PYMC_STATE = "_sampling_state"
_NOT_CODECS = ("attributes", "chunk_grid", "chunk_key_encoding", "data_type")
_SAFE_CODECS = frozenset(
    [
        "blosc",
        "zstd",
        "zlib",
        "gzip",
        "bz2",
        "lzma",
        "lz4",
        "shuffle",
        "delta",
        "bitround",
        "quantize",
        "fixedscaleoffset",
        "astype",
        "packbits",
        "crc32",
        "crc32c",
        "adler32",
        "fletcher32",
        "vlen-utf8",
        "vlen-bytes",
        "bytes",
        "transpose",
        "sharding_indexed",
    ]
)


@dataclass(frozen=True)
class ZarrArray:
    array: Any
    stamp: Stamp
    """Of its metadata. Zarr would read a deleted store as nothing but fill values."""
    place: str

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.array.shape)

    @property
    def chunks(self) -> tuple[int, ...]:
        return tuple(self.array.chunks)

    def __getitem__(self, box: Box) -> np.ndarray:
        with refusing(self.place, "Zarr array"):
            self.stamp.check(self.place)
            return np.asarray(self.array[box])


def _stored_files(path: Path) -> list[Path]:
    """The files of the groups that are read."""
    files = []
    tops = [path]
    if (path / GROUPS[0]).exists():
        labels = [top for top in path.iterdir() if top.is_dir() and _is_array(top)]
        tops = [*(path / name for name in (*GROUPS, _PYMC_STATE)), *labels]
    for top in tops:
        for folder, folders, names in os.walk(top):
            for entry in (top, *(Path(folder, name) for name in folders + names)):
                if not lies_within(entry, path):
                    raise InputError(
                        f"{path.name}: {entry.name} is a link that leads out of the store, and "
                        "such links are not followed."
                    )
            files += [Path(folder, name) for name in names]
            limits.NESTING.check(len(Path(folder).relative_to(path).parts), path.name)
    return files


def _is_array(folder: Path) -> bool:
    """Whether it is no group: none of its folders has metadata."""
    return not any(folder.glob("*/zarr.json")) and not (folder / ".zgroup").exists()


def _codec_names(metadata: Any) -> set[str]:
    if isinstance(metadata, dict):
        nested = (value for key, value in metadata.items() if key not in _NOT_CODECS)
        own = {str(metadata[key]) for key in ("id", "name") if key in metadata}
        return own.union(*map(_codec_names, nested))
    return (
        set().union(*map(_codec_names, metadata)) if isinstance(metadata, list | tuple) else set()
    )


def _array(folder: Path, place: str, stored_bytes: int, needed: bool = True) -> Labelled | None:
    """One that is not `needed` and cannot be decoded stands there as holding no numbers."""
    mark = companion(folder / "array", "zarr.json", ".zarray")
    if mark is None or (metadata := json.loads(whole(mark))).get("node_type") == "group":
        return None
    codecs = {name.removeprefix("numcodecs.") for name in _codec_names(metadata)}
    if unsafe := codecs - _SAFE_CODECS:
        if not needed:
            return Labelled(np.empty(0, object), ("",), np.dtype(object))
        raise InputError(
            f"{place} is encoded with {listed(sorted(unsafe))}, which is not read: some codecs, "
            "such as pickle, can run code. Save the store with zstd or blosc."
        )
    array = _opened(folder)
    size = prod(array.chunks) * array.dtype.itemsize
    limits.PIECE_BYTES.check(size, f"{place}, one chunk")
    limits.check_expansion(size, stored_bytes, place)
    attributes: dict[str, Any] = dict(array.attrs)
    dims = metadata.get("dimension_names") or attributes.get("_ARRAY_DIMENSIONS") or ()
    if array.dtype.kind in "fiu":
        attributes["_FillValue"] = _marker(array, folder)
    lazy = ZarrArray(array, Stamp.of(mark), place)
    dims = dims if len(dims) == array.ndim else [""] * array.ndim
    return Labelled(lazy, tuple(dim or "" for dim in dims), array.dtype, attributes)


def _opened(folder: Path) -> Any:
    """With Zarr's fused pipeline if it has one, which decodes in half the time of its default."""
    import zarr
    from zarr.core import codec_pipeline

    fused = {"codec_pipeline.path": f"{codec_pipeline.__name__}.{_FUSED}"}
    with _CONFIGURING, zarr.config.set(fused if hasattr(codec_pipeline, _FUSED) else {}):
        return zarr.open_array(zarr.storage.LocalStore(folder.absolute(), read_only=True), mode="r")


def _marker(array: Any, folder: Path) -> Any:
    """The value that stands for a missing one, as xarray writes it; None if there is none.

    Format 2 has it as the array's fill value. But 0 is also the default of Zarr and of PyMC, where
    zeros are draws, so it counts only in a store that xarray has finished with its `.zmetadata`.
    """
    marker = array.attrs.get("_FillValue")
    if isinstance(marker, str):
        return np.frombuffer(base64.b64decode(marker), "<f8")
    if marker is not None or array.metadata.zarr_format != 2:
        return marker
    top = folder.parent.parent if folder.parent.name in GROUPS else folder.parent
    by_xarray = (top / ".zmetadata").is_file() and not (top / _PYMC_STATE).exists()
    return array.fill_value if array.fill_value != 0 or by_xarray else None


def _attributes(folder: Path) -> dict[str, Any]:
    if mark := companion(folder / "group", "zarr.json"):
        return json.loads(whole(mark)).get("attributes", {})
    mark = companion(folder / "group", ".zattrs")
    return json.loads(whole(mark)) if mark else {}


def _group(folder: Path, name: str, stored_bytes: int, needed: bool) -> Group:
    members = sorted(filter(Path.is_dir, folder.iterdir()), key=natural)
    arrays = {
        member.name: _array(member, f"{name}, {member.name}", stored_bytes, needed)
        for member in members
        if lies_within(member, folder.parent)
    }
    return Group.of({key: array for key, array in arrays.items() if array}, _attributes(folder))


def _draws_written(path: Path, stored_bytes: int, warmup: Group) -> list[int] | None:
    """PyMC's own count for each chain. Its integers do not show where they end."""
    count = _array(path / _PYMC_STATE / "draw_idx", path.name, stored_bytes, needed=False)
    if count is None or not count.numeric or len(count.dims) != 1:
        return None
    limits.CHAINS.check(count.array.shape[0], path.name)
    return (count.read().astype(np.int64) - warmup_draws(warmup)).tolist()


def read(paths: Sequence[Path], request: Request) -> Fit:
    (path,) = paths
    origin = Origin("Zarr", (path,))
    with refusing(path.name, "Zarr store"), warnings.catch_warnings(action="ignore"):
        size = sum(file.stat().st_size for file in _stored_files(path))
        if alone := _array(path, path.name, size):
            require_real(alone.dtype, path.name)
            if not alone.sampled:
                return from_file(alone.array, alone.dtype, False, request.axes, origin, path.name)
            return from_groups({"posterior": Group({"x": alone})}, origin, path.name, size)
        folders = {name: path / name for name in GROUPS if (path / name).is_dir()}
        folders.setdefault("" if "posterior" in folders else "posterior", path)
        groups = {k: _group(f, path.name, size, k == "posterior") for k, f in folders.items()}
        written = _draws_written(path, size, groups.get("warmup_posterior", Group()))
        groups["posterior"] = replace(groups["posterior"], lengths=written)
        return from_groups(groups, origin, path.name, size)


def recognise(probe: Probe) -> Sniffed | None:
    marked = any((probe.path / mark).is_file() for mark in ("zarr.json", ".zgroup", ".zarray"))
    return Sniffed(probe.path, whole_fit=True) if marked else None


FORMAT = Format("a Zarr store", recognise, read, folders=True)
