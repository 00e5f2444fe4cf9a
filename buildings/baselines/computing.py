"""Work out a baseline from what the database holds. Nothing here writes."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from datetime import UTC, datetime, timedelta

import numpy as np

from buildings.baselines.loads import metered_kw
from buildings.baselines.models import StoredBaseline
from buildings.baselines.reach import history_days
from buildings.baselines.records import end_of_last_day, forecast_c, record_of
from buildings.baselines.working import parameters_of, working_of
from buildings.errors import InputError
from buildings.metering.calendars import calendar_of
from buildings.metering.models import Exclusion
from buildings.portfolio.models import Building
from forecasting.baselines.case import Case
from forecasting.baselines.gaming import WindowCheck, check_window
from forecasting.baselines.matching import Rule
from forecasting.baselines.result import Method, NoBaseline
from forecasting.baselines.same_day import SameDay
from forecasting.series.calendars import DayKind
from forecasting.series.grid import Grid, Period, floor_to_interval, local_day

_HOUR = timedelta(hours=1)
_BEFORE, _AROUND = SameDay(uses_rest_of_day=False), SameDay(uses_rest_of_day=True)
_ENOUGH_AFTER = 2 * _HOUR  # The nearest hours say the most.
_MOST_CLEAR_HOURS = 12


def make_baseline(
    buildings: Sequence[Building],
    period: Period,
    name: str,
    method: Method,
    *,
    now: datetime,
    dispatched_at: datetime | None = None,
    timezone: str = "",
) -> StoredBaseline:
    """Return it unsaved: for one building, or for the summed load of several.

    `timezone` is the programme's, if it has one. Without `dispatched_at`, dispatch is when the ramp began.
    """
    if not buildings or period[1] <= period[0]:
        raise InputError("A baseline needs a building, and a period that ends after it starts.")
    period = period[0].astimezone(UTC), period[1].astimezone(UTC)
    disturbed = _with_ramp_and_recovery(buildings, period)
    method = _clear_of(method, period, disturbed)
    days = history_days(method, is_working_day=_is_working_day(buildings[0], period[0]))
    record = record_of(buildings, period, days, now=now, timezone=timezone)
    case = Case.of(record, period, dispatched_at or disturbed[0])
    stored = StoredBaseline(
        building=buildings[0] if len(buildings) == 1 else None,
        start=period[0],
        end=period[1],
        method=name,
        parameters=parameters_of(method),
        grid_start=case.grid.start,
        minutes=case.grid.minutes,
        kw=np.full(case.grid.count, np.nan),
        working={"timezone": case.calendar.timezone, "building_ids": sorted(each.pk for each in buildings)},
        made_at=now,
    )
    try:
        baseline = method(case)
    except NoBaseline as reason:
        stored.reason = str(reason)
        if isinstance(method, Rule) and method.fallback == "metered":
            stored.working["metered_fallback"] = True
        return stored
    stored.kw, stored.warnings = baseline.kw, list(baseline.warnings)
    stored.low_kw, stored.high_kw = baseline.mean_band_kw or (None, None)
    stored.working |= working_of(baseline, case, method)
    if now < period[1] and _reads_temperature(method) and forecast_c(buildings[0], now):
        stored.warnings.append("The event's temperature is the weather service's forecast.")
    if isinstance(method, Rule) and method.adjustment and baseline.adjustment:
        _note_window_check(stored, check_window(case, method.adjustment), baseline.adjustment.window)
    return stored


def best_estimate(building: Building, period: Period, *, now: datetime) -> StoredBaseline:
    """Return `around` once the first hours after the recovery are metered, and until then `before`."""
    clear_from = max(
        period[1] + _AROUND.clear_after_hours * _HOUR, _with_ramp_and_recovery([building], period)[1]
    )
    until = min(clear_from + _ENOUGH_AFTER, end_of_last_day(period, building.timezone))
    after = Grid.spanning(floor_to_interval(clear_from, 15, building.timezone), until, 15)
    if clear_from < until <= now and np.isfinite(metered_kw([building], after, now)).mean() >= 0.75:
        return make_baseline([building], period, "around", _AROUND, now=now)
    return make_baseline([building], period, "before", _BEFORE, now=now)


def _reads_temperature(method: Method) -> bool:
    return not isinstance(method, Rule) or any(
        like.select == "nearest_temperature" for like in method.day_classes
    )


def _note_window_check(stored: StoredBaseline, check: WindowCheck | None, window: str) -> None:
    if check is None:
        return
    stored.working |= {"window_check": asdict(check), "suspicious": check.is_suspicious}
    if check.is_suspicious:
        weather = " in this weather" if check.allows_for_weather else ""
        stored.warnings.append(
            f"Load in the adjustment window, {window}, was unusually high: {check.metered_kw:,.1f} kW, where "
            f"{check.expected_kw:,.1f} kW was to be expected{weather}. That raises the baseline, so find out why."
        )


def _with_ramp_and_recovery(buildings: Sequence[Building], period: Period) -> Period:
    start, end = period
    marked = Exclusion.objects.filter(building__in=buildings)
    ramps = marked.filter(kind=Exclusion.Kind.RAMP, start__lt=start, end__gte=start)
    recoveries = marked.filter(kind=Exclusion.Kind.RECOVERY, start__lte=end, end__gt=end)
    return (
        min(ramps.values_list("start", flat=True), default=start),
        max(recoveries.values_list("end", flat=True), default=end),
    )


def _clear_of(method: Method, period: Period, disturbed: Period) -> Method:
    """A same-day method leans most on its nearest hours, so those must lie beyond the ramp and recovery."""
    if not isinstance(method, SameDay):
        return method
    ramp_hours, recovery_hours = (period[0] - disturbed[0]) / _HOUR, (disturbed[1] - period[1]) / _HOUR
    return replace(
        method,
        clear_before_hours=min(max(method.clear_before_hours, ramp_hours), _MOST_CLEAR_HOURS),
        clear_after_hours=min(max(method.clear_after_hours, recovery_hours), _MOST_CLEAR_HOURS),
    )


def _is_working_day(building: Building, moment: datetime) -> bool:
    calendar = calendar_of(building, moment - 24 * _HOUR, moment + 24 * _HOUR)
    return bool(calendar.label_days(local_day(moment, building.timezone), 1).kinds[0] == DayKind.WORKING)
