"""Reading a meter's series from its blocks, and cutting a series into blocks."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import UTC, date, datetime, time, timedelta
from itertools import pairwise

import numpy as np
from django.db.models import Max, Min, Q, QuerySet

from buildings.metering.models import Import, Meter, ReadingBlock
from forecasting.series.grid import MINUTES_PER_DAY
from forecasting.series.intervals import IntervalSeries

_EPOCH_DAY = date(1970, 1, 1)
_LONGEST_READING = timedelta(hours=1)


def read(meter: Meter | None, start: datetime, end: datetime, only: Q | None = None) -> IntervalSeries:
    """Return the raw readings that overlap the period, from all blocks or `only` some.

    A meter that does not exist has none.
    """
    if meter is None:
        return IntervalSeries.empty()
    blocks = meter.blocks.filter(only or Q(), day__range=_days_around(start, end)).order_by("pk")
    layers = [_series(*row) for row in blocks.values_list("day", "first_minute", "minutes", "values")]
    return IntervalSeries.overlay(layers).overlapping(start, end)


def read_many(meter_ids: Collection[int], start: datetime, end: datetime) -> dict[int, IntervalSeries]:
    """As `read`, by meter id and in one query. A meter with no block there is left out."""
    blocks = ReadingBlock.objects.filter(meter__in=meter_ids, day__range=_days_around(start, end)).order_by(
        "pk"
    )
    layers = defaultdict(list)
    for meter_id, *row in blocks.values_list("meter", "day", "first_minute", "minutes", "values"):
        layers[meter_id].append(_series(*row))
    return {pk: IntervalSeries.overlay(own).overlapping(start, end) for pk, own in layers.items()}


def _days_around(start: datetime, end: datetime) -> list[date]:
    return [
        moment.astimezone(UTC).date() for moment in (start - 2 * _LONGEST_READING, end + _LONGEST_READING)
    ]


def write(meter: Meter, readings: IntervalSeries, batch: Import | None) -> None:
    blocks = [
        ReadingBlock(meter=meter, batch=batch, **_block_fields(piece)) for piece in _even_pieces(readings)
    ]
    if batch is None:
        blocks = _after_joining_live_blocks(meter, blocks)
    ReadingBlock.objects.bulk_create(blocks, batch_size=500)


def ends_of(meter: Meter, only: Q | None = None) -> IntervalSeries:
    """Return the readings of the first and last days, which is enough to know their span."""
    days = meter.blocks.filter(only or Q()).aggregate(Min("day"), Max("day"))
    if days["day__min"] is None:
        return IntervalSeries.empty()
    midnights = [datetime.combine(day, time(), UTC) for day in days.values()]
    day = timedelta(days=1)
    return IntervalSeries.overlay([read(meter, at - day, at + 2 * day, only) for at in midnights])


def lift(blocks: QuerySet[ReadingBlock]) -> None:
    """Put these on top of all others, in the order that they had."""
    lifted = list(blocks.order_by("pk"))
    blocks.delete()
    for block in lifted:
        block.pk = None
    ReadingBlock.objects.bulk_create(lifted, batch_size=500)


def _after_joining_live_blocks(meter: Meter, blocks: list[ReadingBlock]) -> list[ReadingBlock]:
    """Fold each block into its day's top one where that is live too, so a day stays one row."""
    stored = meter.blocks.filter(day__range=[blocks[0].day, blocks[-1].day]).order_by("pk")
    tops = {block.day: block for block in stored}
    remaining = []
    for block in blocks:
        top = tops.pop(block.day, None)
        in_step = (
            top and top.minutes == block.minutes and not (top.first_minute - block.first_minute) % top.minutes
        )
        if top and in_step and top.batch_id is None:
            joined = IntervalSeries.overlay(
                [_series(part.day, part.first_minute, part.minutes, part.values) for part in (top, block)]
            )
            ReadingBlock.objects.filter(pk=top.pk).update(**_block_fields(joined))
        else:
            remaining.append(block)
    return remaining


def _series(day: date, first_minute: int, minutes: int, values: np.ndarray) -> IntervalSeries:
    first = (day - _EPOCH_DAY).days * MINUTES_PER_DAY + first_minute
    return IntervalSeries.of(first + minutes * np.arange(len(values)), minutes, values)


def _even_pieces(readings: IntervalSeries) -> Iterator[IntervalSeries]:
    """Cut at each UTC midnight, and wherever the interval or its alignment changes."""
    starts, minutes = readings.start_minutes, readings.minutes
    cuts = np.flatnonzero(
        (np.diff(starts // MINUTES_PER_DAY) != 0)
        | (np.diff(minutes) != 0)
        | (np.diff(starts) % minutes[1:] != 0)
    )
    edges = [0, *(cuts + 1).tolist(), len(readings)]
    for first, end in pairwise(edges):
        yield readings.select(slice(first, end))


def _block_fields(piece: IntervalSeries) -> dict[str, object]:
    first, minutes = int(piece.start_minutes[0]), int(piece.minutes[0])
    positions = (piece.start_minutes - first) // minutes
    values = np.full(positions[-1] + 1, np.nan)
    values[positions] = piece.values
    day, first_minute = divmod(first, MINUTES_PER_DAY)
    return {
        "day": _EPOCH_DAY + timedelta(days=day),
        "first_minute": first_minute,
        "minutes": minutes,
        "values": values,
    }
