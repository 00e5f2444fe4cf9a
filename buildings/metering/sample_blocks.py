"""Raw samples in the database, packed by meter and UTC day.

Version 1 is a version byte and then, deflated, three little-endian arrays: each sample's milliseconds since the one
before or midnight (32 bits), its hold in seconds (32 bits), and its value (a 64-bit float, so it comes back exactly).
"""

import zlib
from datetime import date, timedelta

import numpy as np
from django.db.models import Q

from buildings.metering.models import Import, Meter, SampleBlock
from forecasting.series.grid import Ints
from forecasting.series.runs import run_bounds
from forecasting.series.samples import LONGEST_HOLD_SECONDS, Samples

FORMAT_VERSION = 1
_EPOCH_DAY = date(1970, 1, 1)
_MS_PER_DAY = 86_400_000
_BYTES_PER_SAMPLE = 16
_REACH_MS = 1000 * LONGEST_HOLD_SECONDS


def read(meter: Meter, first_ms: int, last_ms: int, only: Q | None = None) -> Samples:
    """Return the whole days that can bear on these times. An import takes the place of earlier samples in its span."""
    days = (_day(first_ms - _REACH_MS), _day(last_ms + _REACH_MS))
    blocks = meter.sample_blocks.filter(only or Q(), day__range=days).order_by("day", "pk")
    by_day: dict[date, Samples] = {}
    for day, batch_id, packed in blocks.values_list("day", "batch", "packed"):
        layer = _unpack(day, packed)
        if under := by_day.get(day):
            if batch_id:
                under = under.select((under.at_ms < layer.at_ms[0]) | (under.at_ms > layer.at_ms[-1]))
            layer = Samples.overlay([under, layer])
        by_day[day] = layer
    return Samples.overlay(list(by_day.values()))


def write(meter: Meter, samples: Samples, batch: Import | None) -> None:
    """Live samples must be whole days, since each takes the place of that day's live block."""
    days = [samples.select(slice(*bounds)) for bounds in zip(*run_bounds(day_numbers(samples)), strict=True)]
    blocks = [
        SampleBlock(meter=meter, batch=batch, day=_day(day.at_ms[0]), packed=_pack(day)) for day in days
    ]
    if batch is None:
        for block in blocks:
            meter.sample_blocks.filter(batch=None, day=block.day).delete()
    SampleBlock.objects.bulk_create(blocks, batch_size=50)


def drop_out_of_reach(meter: Meter, at_ms: int) -> None:
    """Drop the days that can bear on nothing from a day before this time."""
    meter.sample_blocks.filter(day__lt=_day(at_ms - _MS_PER_DAY - _REACH_MS)).delete()


def day_numbers(samples: Samples) -> Ints:
    return samples.at_ms // _MS_PER_DAY


def _day(at_ms: int) -> date:
    return _EPOCH_DAY + timedelta(days=int(at_ms) // _MS_PER_DAY)


def _pack(samples: Samples) -> bytes:
    steps_ms = np.diff(samples.at_ms % _MS_PER_DAY, prepend=0)
    arrays = (steps_ms.astype("<i4"), samples.hold_seconds.astype("<i4"), samples.values.astype("<f8"))
    return bytes([FORMAT_VERSION]) + zlib.compress(b"".join(array.tobytes() for array in arrays), 3)


def _unpack(day: date, packed: bytes | memoryview) -> Samples:
    packed = bytes(packed)
    if packed[0] != FORMAT_VERSION:
        raise ValueError(f"Samples are stored in format {packed[0]}, which needs a newer Flexdesk.")
    raw = zlib.decompress(packed[1:])
    count = len(raw) // _BYTES_PER_SAMPLE
    steps_ms, holds = np.frombuffer(raw, "<i4", 2 * count).astype(np.int64).reshape(2, count)
    at_ms = (day - _EPOCH_DAY).days * _MS_PER_DAY + np.cumsum(steps_ms)
    return Samples(at_ms, np.frombuffer(raw, "<f8", offset=8 * count), holds)
