"""Noise that depends on the time alone, so that a reading is the same whenever it is worked out."""

import zlib

import numpy as np

from forecasting.series.grid import Floats, Ints


def white_noise(name: str, steps: Ints) -> Floats:
    """Return independent values with mean 0 and variance 1, by the SplitMix64 hash of each step."""
    bits = (steps.astype(np.uint64) + np.uint64(zlib.crc32(name.encode()) << 32)) * np.uint64(
        0x9E3779B97F4A7C15
    )
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        bits = (bits ^ (bits >> np.uint64(shift))) * np.uint64(factor)
    return (bits / 2.0**64 - 0.5) * np.sqrt(12)


def drift(name: str, epoch_minutes: Ints, hours: int) -> Floats:
    """Return noise of about unit size that wanders smoothly, and forgets its past within `hours`."""
    knots, minutes_past = np.divmod(epoch_minutes, 60 * hours)
    weight = np.sin(np.pi / 2 * minutes_past / (60 * hours)) ** 2
    before, after = (white_noise(f"{name}/{hours}", knots + step) for step in (0, 1))
    return before + weight * (after - before)
