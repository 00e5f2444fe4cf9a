"""The figures that a subscription has come due for."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from buildings.events.models import Call
from buildings.openadr import figures
from buildings.openadr.models import ReceivedEvent, RemoteProgramme
from buildings.openadr.v2.offers import Point, Quantity
from buildings.openadr.v2.subscriptions import MOST_PERIODS, Subscription
from buildings.portfolio.models import Building
from forecasting.series.grid import MINUTES_PER_DAY, Floats, Period, from_minute, to_minute

PATIENCE_MINUTES = 2 * MINUTES_PER_DAY  # For readings that come late.


class Value(NamedTuple):
    point: str
    start: int  # In minutes since 1970.
    minutes: int
    amount: float  # kWh for usage, and otherwise kW.


def collect(subscription: Subscription, points: dict[str, Point], now: datetime) -> list[Value]:
    """Return what is known and not yet reported, and move the cursors past it. Unknown is left out."""
    values, step = [], subscription.step
    for point in (points[each] for each in subscription.cursors if each in points):
        if starts := _starts(subscription, point, to_minute(now)):
            kw = _kw(point, [(from_minute(start), from_minute(start + step)) for start in starts], now)
            amounts = kw * step / 60 if point.quantity == Quantity.USAGE else kw
            for index in np.flatnonzero(np.isfinite(amounts)):
                values.append(Value(point.id, starts[index], step, round(float(amounts[index]), 3)))
                subscription.cursors[point.id] = starts[index] + step
    return values


def _starts(subscription: Subscription, point: Point, minute: int) -> range:
    """Availability is of use only beforehand, so it runs to the next report."""
    step, first = subscription.step, subscription.cursors[point.id]
    if not subscription.every:
        return range(first, max((subscription.end or minute) - step, first) + 1, step)
    until = minute + max(subscription.every, step) if point.quantity == Quantity.AVAILABLE else minute
    starts = range(first, min(until, subscription.end or until) - step + 1, step)
    return starts[-min(MOST_PERIODS, (PATIENCE_MINUTES + subscription.every) // step + 1) :]


def _kw(point: Point, periods: Sequence[Period], now: datetime) -> Floats:
    buildings, subject = list(point.buildings), point.subject
    if point.quantity in (Quantity.USAGE, Quantity.DEMAND):
        return figures.usage_kw(buildings, periods, now)
    remotes = [subject] if isinstance(subject, RemoteProgramme) else list(subject.connection.programmes.all())
    if point.quantity == Quantity.AVAILABLE:
        programmes = {each.programme for each in remotes if each.programme and not each.is_ignored}
        rows_kw = [figures.available_kw(programme, buildings, periods) for programme in programmes]
        known = ~np.isnan(rows_kw).all(axis=0) if rows_kw else np.full(len(periods), False)
        return np.where(known, np.nansum(rows_kw, axis=0), np.nan)
    kw = np.full(len(periods), np.nan)
    touching = subject.connection.received.filter(
        remote_programme__in=remotes, events__start__lt=periods[-1][1], events__end__gt=periods[0][0]
    )
    for received in touching.distinct():
        kw = np.where(np.isnan(kw), _baseline_kw(received, buildings, periods, now), kw)
    return kw


def _baseline_kw(
    received: ReceivedEvent, buildings: list[Building], periods: Sequence[Period], now: datetime
) -> Floats:
    """It is for the same buildings as the usage, so one that is not called counts with its own load."""
    called = set(
        Call.objects.taking_part().filter(event__received=received).values_list("building", flat=True)
    )
    kw = figures.baseline_kw(received, [each for each in buildings if each.pk in called], periods)
    others = [each for each in buildings if each.pk not in called]
    return kw + figures.usage_kw(others, periods, now) if others else kw
