"""Reading a meter's series from its blocks, and cutting a series into blocks."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import UTC, date, datetime, time, timedelta
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from django.db import connection
from django.db.models import Max, Min, Q, QuerySet

from buildings.metering.models import Import, Meter, ReadingBlock
from buildings.packing import pack
from forecasting.series.grid import MINUTES_PER_DAY, Floats
from forecasting.series.intervals import IntervalSeries, expand

_EPOCH_DAY = date(1970, 1, 1)
_LONGEST_READING = timedelta(hours=1)


class Block(NamedTuple):
    day: date
    first_minute: int
    minutes: int
    values: Floats


def read(meter: Meter | None, start: datetime, end: datetime, only: Q | None = None) -> IntervalSeries:
    """Return the raw readings that overlap the period, from all blocks or `only` some.

    A meter that does not exist has none.
    """
    if meter is None:
        return IntervalSeries.empty()
    blocks = meter.blocks.filter(only or Q(), day__range=_days_around(start, end)).order_by("pk")
    return _series(list(blocks.values_list(*Block._fields))).overlapping(start, end)


def read_many(meter_ids: Collection[int], start: datetime, end: datetime) -> dict[int, IntervalSeries]:
    """As `read`, by meter id and in one query. A meter with no block there is left out."""
    blocks = ReadingBlock.objects.filter(meter__in=meter_ids, day__range=_days_around(start, end)).order_by(
        "pk"
    )
    layers = defaultdict(list)
    for meter_id, *row in blocks.values_list("meter", *Block._fields):
        layers[meter_id].append(Block(*row))
    return {pk: _series(own).overlapping(start, end) for pk, own in layers.items()}


def _days_around(start: datetime, end: datetime) -> list[date]:
    return [
        moment.astimezone(UTC).date() for moment in (start - 2 * _LONGEST_READING, end + _LONGEST_READING)
    ]


def write(meter: Meter, readings: IntervalSeries, batch: Import | None) -> None:
    blocks = list(_cut(readings))
    if batch is None:
        blocks = _after_joining_live_blocks(meter, blocks)
    owners = meter.pk, batch.pk if batch else None
    _insert([(*owners, *block[:-1], pack(block.values)) for block in blocks])


def _insert(rows: list[tuple[Any, ...]]) -> None:
    """By hand, since making a model of each block takes several times as long as storing it."""
    if not rows:
        return
    target = f'{ReadingBlock._meta.db_table} (meter_id, batch_id, day, first_minute, minutes, "values")'
    with connection.cursor() as cursor:
        if connection.vendor != "postgresql":
            cursor.executemany(f"INSERT INTO {target} VALUES (%s, %s, %s, %s, %s, %s)", rows)
            return
        with (
            connection.wrap_database_errors,
            cursor.copy(f"COPY {target} FROM STDIN (FORMAT binary)") as copy,
        ):
            copy.set_types(["int8", "int8", "date", "int2", "int2", "bytea"])
            for row in rows:
                copy.write_row(row)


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


def _after_joining_live_blocks(meter: Meter, blocks: list[Block]) -> list[Block]:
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
            (joined,) = _cut(_series([Block(top.day, top.first_minute, top.minutes, top.values), block]))
            ReadingBlock.objects.filter(pk=top.pk).update(**joined._asdict())
        else:
            remaining.append(block)
    return remaining


def _series(blocks: Sequence[tuple[date, int, int, Floats]]) -> IntervalSeries:
    """Later blocks lie over earlier ones."""
    if not blocks:
        return IntervalSeries.empty()
    days, first_minutes, minutes, values = zip(*blocks, strict=True)
    firsts = np.array([(day - _EPOCH_DAY).days for day in days]) * MINUTES_PER_DAY + np.array(first_minutes)
    of_block, steps = expand(np.array([len(each) for each in values]))
    lengths = np.array(minutes)[of_block]
    joined = IntervalSeries.of(firsts[of_block] + lengths * steps, lengths, np.concatenate(values))
    return IntervalSeries.overlay([joined])


def _cut(readings: IntervalSeries) -> Iterator[Block]:
    """Cut at each UTC midnight, and wherever the interval or its alignment changes."""
    starts, lengths = readings.start_minutes, readings.minutes
    cuts = np.flatnonzero(
        (np.diff(starts // MINUTES_PER_DAY) != 0)
        | (np.diff(lengths) != 0)
        | (np.diff(starts) % lengths[1:] != 0)
    )
    for first, end in pairwise([0, *(cuts + 1).tolist(), len(readings)]):
        start, minutes = int(starts[first]), int(lengths[first])
        values = readings.values[first:end]
        if (count := (int(starts[end - 1]) - start) // minutes + 1) > len(values):
            values = np.full(count, np.nan)
            values[(starts[first:end] - start) // minutes] = readings.values[first:end]
        day, first_minute = divmod(start, MINUTES_PER_DAY)
        yield Block(_EPOCH_DAY + timedelta(days=day), first_minute, minutes, values)
