"""Fitted models as a cache: named by what they were fitted on, and fitted again when unreadable."""

import hashlib
import logging
from collections.abc import Callable
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from forecasting.series.grid import Floats

logger = logging.getLogger(__name__)

_CHECKSUM_BYTES = 16


class ModelStore(Protocol):
    def get(self, key: str) -> bytes | None: ...

    def put(self, key: str, blob: bytes) -> None: ...


class FitCache:
    """Fitted coefficients, kept in memory and, if there is a store, there too."""

    def __init__(self, store: ModelStore | None = None) -> None:
        self._store = store
        self._fits: dict[str, Floats] = {}

    def get_or_fit(self, key: str, fit: Callable[[], Floats]) -> Floats:
        """Return the coefficients as a flat array."""
        if key not in self._fits:
            payload = stored_or_made(self._store, key, lambda: fit().astype("<f8").tobytes())
            self._fits[key] = np.frombuffer(payload, "<f8").copy()
        return self._fits[key]

    def forget(self) -> None:
        self._fits.clear()


def stored_or_made(store: ModelStore | None, key: str, make: Callable[[], bytes]) -> bytes:
    if store is None:
        return make()
    if (blob := store.get(key)) is not None:
        checksum, payload = bytes(blob[:_CHECKSUM_BYTES]), bytes(blob[_CHECKSUM_BYTES:])
        if checksum == _checksum(key, payload):
            return payload
        logger.warning("The stored model %s is unreadable and will be fitted again.", key)
    payload = make()
    store.put(key, _checksum(key, payload) + payload)
    return payload


def fingerprint(settings: str, *arrays: NDArray[np.generic]) -> str:
    digest = hashlib.sha256(f"{settings} numpy {np.__version__}".encode())
    for array in arrays:
        digest.update(str(array.shape).encode())
        digest.update(array.tobytes())
    return digest.hexdigest()[:32]


def _checksum(key: str, payload: bytes) -> bytes:
    return hashlib.sha256(key.encode() + payload).digest()[:_CHECKSUM_BYTES]
