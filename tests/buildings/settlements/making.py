"""Buildings that draw a steady load in New York, so that every figure can be worked out by hand."""

from datetime import UTC, date, datetime
from decimal import Decimal as D
from zoneinfo import ZoneInfo

import numpy as np

from buildings.metering.models import Meter
from buildings.metering.readings import store_readings
from buildings.portfolio.models import Programme
from buildings.settlements.models import Statement
from forecasting.baselines.matching import RULES
from forecasting.programmes.terms import Terms, Window
from forecasting.series.grid import Grid
from forecasting.series.intervals import IntervalSeries
from forecasting.settlement.payments import Payments
from tests.event_factories import make_event
from tests.factories import HOUR, make_building

ZONE = "America/New_York"
PRICES = Payments(reservation_per_kw=D(10), performance="factor", energy_per_kwh=D(1), penalty_per_kwh=D(2))


def at(text):
    return datetime.fromisoformat(f"2025-{text}").replace(tzinfo=ZoneInfo(ZONE)).astimezone(UTC)


AUGUST = at("08-02 12:00")


def set_terms(payments=PRICES, rule="10-of-10", first_day=date(2025, 1, 1), **terms):
    programme = Programme.default()
    terms = Terms(RULES.get(rule, rule), payments, **{"nomination_period": "month"} | terms)
    number = programme.terms_versions.count() + 1
    programme.terms_versions.create(number=number, first_day=first_day, terms=terms.to_json(), made_at=AUGUST)
    return programme


def draw(building, start, end, kw, *, minutes=60, now=None, **how):
    grid = Grid.spanning(start, end, minutes)
    readings = IntervalSeries.on_grid(grid, np.broadcast_to(np.array(kw, float), grid.count))
    change = store_readings(building, {Meter.Kind.TOTAL: readings}, now=now or max(end, AUGUST), **how)
    building.jobs.all().delete()  # Forecasts are not the subject here.
    return change


def steady(site="office", kw=200, first="06-20 00:00", end="08-01 12:00", **how):
    building = make_building(site, ZONE, country="US", subdivision="NY")
    draw(building, at(first), at(end), kw, **how)
    return building


def curtail(kw_by_building, start="07-16 14:00", hours=2, minutes=60, **fields):
    """An event, in which each building draws these kW. None leaves its readings alone."""
    start = at(start)
    for building, kw in kw_by_building.items():
        if kw is not None:
            draw(building, start, start + hours * HOUR, kw, minutes=minutes)
    return make_event(list(kw_by_building), start, now=start - 2 * HOUR, hours=hours, **fields)


def nominate(kw_by_building, first="07-01", last="07-31", window=None, **fields):
    programme = Programme.default()
    nomination = programme.nominations.create(
        window=(window or Window()).key,
        first_day=date.fromisoformat(f"2025-{first}"),
        last_day=date.fromisoformat(f"2025-{last}"),
        gate_at=at(f"{first} 00:00") - 14 * HOUR,
        terms_number=programme.terms_versions.count(),
        kw=sum(kw_by_building.values()),
        timezone=ZONE,
        **{"frozen_at": at(f"{first} 00:00") - 14 * HOUR} | fields,
    )
    for building, kw in kw_by_building.items():
        nomination.shares.create(building=building, kw=kw)
    return nomination


def statement_of(month=7, **series):
    return Statement.objects.get(month=date(2025, month, 1), is_current=True, **series)


def amounts(statement, field="amount"):
    """Sum the lines that are not 0, by site and kind."""
    sums = {}
    for line in statement.lines.all():
        key = line.building and line.building.site, line.kind
        sums[key] = sums.get(key, 0) + getattr(line, field)
    return {key: amount for key, amount in sums.items() if amount}


def total_of(statement):
    whole = sum(amounts(statement).values())
    assert whole == sum(D(item["amount"]) for item in statement.items)
    return whole
