"""Named arrays as bytes. Nothing is pickled, so reading a stored model can run no code."""

import io
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


def packed(**arrays: ArrayLike) -> bytes:
    file = io.BytesIO()
    np.savez(file, allow_pickle=False, **arrays)
    return file.getvalue()


def unpacked(blob: bytes) -> dict[str, NDArray[Any]]:
    with np.load(io.BytesIO(blob), allow_pickle=False) as arrays:
        return dict(arrays)


def as_array(blob: bytes) -> NDArray[np.uint8]:
    return np.frombuffer(blob, np.uint8)
