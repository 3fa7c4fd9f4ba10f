"""An array that lies in a file as plain bytes. It is read, not mapped, to keep memory low."""

from dataclasses import dataclass
from math import prod

import numpy as np

from mixlens.readers.files import Stamp, refusing
from mixlens.readers.storage.chunked import Box


@dataclass(frozen=True)
class RawArray:
    stamp: Stamp
    offset: int
    shape: tuple[int, ...]
    dtype: np.dtype
    chunks = None

    def __getitem__(self, box: Box) -> np.ndarray:
        values = np.empty([span.stop - span.start for span in box], self.dtype)
        partial = [axis for axis, size in enumerate(self.shape) if values.shape[axis] < size]
        last = max(partial, default=0)
        starts = np.zeros(1, np.int64)
        for axis in range(last):
            starts = np.add.outer(starts * self.shape[axis], np.r_[box[axis]]).ravel()
        stride = prod(self.shape[last + 1 :]) * self.dtype.itemsize
        offsets = self.offset + (starts * self.shape[last] + box[last].start) * stride
        runs = values.reshape(len(offsets), -1).view(np.uint8)
        name = self.stamp.path.name
        with refusing(name), self.stamp.path.open("rb", buffering=0) as file:
            self.stamp.check(name)
            for offset, run in zip(offsets.tolist(), runs, strict=True):
                file.seek(offset)
                rest = run.data
                while (size := file.readinto(rest)) < len(rest):
                    if not size:
                        raise EOFError("it ends before its data do")
                    rest = rest[size:]
        return values
