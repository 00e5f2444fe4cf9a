"""The stored form of every series: a version byte, then the values.

Version 1 is little-endian 64-bit floats with NaN for missing, so a reading comes back exactly as it
was sent. A new version must keep the older ones readable.
"""

from typing import TYPE_CHECKING, Any

import numpy as np
from django.db import models
from numpy.typing import ArrayLike, NDArray

FORMAT_VERSION = 1

if TYPE_CHECKING:
    _Field = models.Field[NDArray[np.float64], NDArray[np.float64]]
else:
    _Field = models.Field


def pack(values: ArrayLike) -> bytes:
    return bytes([FORMAT_VERSION]) + np.asarray(values, dtype="<f8").tobytes()


def unpack(packed: bytes | memoryview) -> NDArray[np.float64]:
    """Return the values as a read-only array."""
    if packed[0] != FORMAT_VERSION:
        raise ValueError(f"A series is stored in format {packed[0]}, which needs a newer Flexdesk.")
    return np.frombuffer(packed, dtype="<f8", offset=1)


class PackedArrayField(_Field):
    """A column that reads and writes a NumPy array."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs | {"editable": False})

    def get_internal_type(self) -> str:
        return "BinaryField"

    def get_prep_value(self, value: ArrayLike | None) -> bytes | None:
        return None if value is None else pack(value)

    def from_db_value(self, value: bytes | None, *_: object) -> NDArray[np.float64] | None:
        return None if value is None else unpack(value)
