"""Laying a received event's prices over the mapped tariffs."""

from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from buildings.openadr import timeline
from buildings.openadr.incoming import Signal
from buildings.openadr.models import ReceivedEvent
from buildings.openadr.timeline import Stretch
from buildings.tariffs import service
from buildings.tariffs.models import LARGEST_PRICE_PER_KWH, PriceFile, Tariff
from forecasting.series.grid import Period, from_minute, to_minute
from forecasting.series.intervals import IntervalSeries

_DAY = timedelta(days=1)
_DAYS_AHEAD = 9  # Of prices that have no end. Schedules reach a week.


def prices_of(received: ReceivedEvent, now: datetime) -> list[Stretch]:
    incoming, today = received.incoming, now.replace(hour=0, minute=0, second=0, microsecond=0)
    first, last = today - _DAY, today + _DAYS_AHEAD * _DAY
    intervals = timeline.intervals_of(incoming, received.offsets_seconds, (first, last))
    prices = list({each.start: each for each in timeline.stretches_of(intervals, Signal.PRICE)}.values())
    if not incoming.repeats and received.end:
        return prices
    return [
        replace(each, start=max(each.start, first), end=min(each.end, last))
        for each in prices
        if each.start < last and each.end > first
    ]


def obstacle_to(prices: list[Stretch], tariff: Tariff) -> str:
    if other := {each.payload.unit.upper() for each in prices} - {"", tariff.currency}:
        return f"Its prices are in {min(other)!r:.20}, and the tariff “{tariff}” is in {tariff.currency}."
    if not all(abs(float(each.payload.value)) <= LARGEST_PRICE_PER_KWH for each in prices):
        return "One of its prices is too large to be a price per kWh."
    return ""


def outranked_in_the_past(received: ReceivedEvent, tariff: Tariff, since: datetime) -> list[Period]:
    """An event of higher priority keeps the times that it has priced, even once it is over."""
    closed = received.connection.received.filter(is_closed=True, price_files__end__gt=since)
    higher = [each for each in closed.distinct() if each.incoming.rank < received.incoming.rank]
    return [
        (from_minute(start), from_minute(start + minutes))
        for each in higher
        for file in each.price_files.filter(tariff=tariff)
        for start, minutes in zip(file.start_minutes.astype(int), file.minutes.astype(int), strict=True)
    ]


def lay(received: ReceivedEvent, by_tariff: dict[Tariff, list[Stretch]], now: datetime) -> None:
    """Prices that have had their time are kept, unless the event gives new ones for it."""
    files = {file.tariff: file for file in received.price_files.select_related("tariff")}
    for tariff in files.keys() | by_tariff.keys():
        prices, file = by_tariff.get(tariff, []), files.get(tariff)
        periods = [(each.start, each.end) for each in prices]
        new = _series(periods, [float(each.payload.value) for each in prices])
        if file:
            new = IntervalSeries.overlay([_before(file, min([now, *(start for start, _ in periods)])), new])
        name = f"OpenADR, {received.connection}: {received}"
        if laid := service.put_prices(tariff, new, name, in_place_of=file, now=now):
            received.price_files.add(laid)


def _series(periods: list[Period], values: list[float]) -> IntervalSeries:
    starts = [to_minute(start) for start, _ in periods]
    return IntervalSeries.of(starts, [to_minute(end) - to_minute(start) for start, end in periods], values)


def _before(file: PriceFile, moment: datetime) -> IntervalSeries:
    minutes = np.minimum(file.minutes, to_minute(moment) - file.start_minutes)
    return IntervalSeries.of(file.start_minutes, minutes, file.prices_per_kwh).select(minutes > 0)
