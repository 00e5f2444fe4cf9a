"""Whether an appliance's readings can be believed, and whether it is in use."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum

import numpy as np

from forecasting.appliances.duty.levels import STANDBY_KW
from forecasting.series.faults import possible
from forecasting.series.grid import MINUTES_PER_DAY, Ints, from_minute, to_minute
from forecasting.series.intervals import IntervalSeries
from forecasting.series.runs import run_bounds
from forecasting.wording import shown

JUDGED_PERIOD = timedelta(days=28)
SILENT_AFTER = timedelta(hours=24)
# Times the rated power. A motor's start stays well under it, and a wrong unit is far over.
BEYOND_RATING = 20
BEYOND_TYPE = BEYOND_BUILDING = 5
_UNITS_APART = 1000
_UNLIKE_ITSELF = 2  # Times its longest earlier spell.
_STEADY_SHARE = 1 / 3  # Of its peak. Lights that are dimmed for the night fall below it.
_MANY_LEVELS = 10  # Standby flickers between fewer values than this.
_UNIT_CURE = (
    "Correct the unit of its import, or have its meter send kW. If the readings are right, correct {}."
)


class Condition(StrEnum):
    SOUND = "sound"
    ALWAYS_ON = "always on"
    NO_READINGS = "no readings"
    SILENT = "silent"
    NEVER_ON = "never on"
    UNPLUGGED = "unplugged"
    STUCK = "stuck"
    TOO_LARGE = "readings too large"
    TOO_SMALL = "readings too small"

    @property
    def is_doubt(self) -> bool:
        """Such an appliance promises nothing."""
        return self not in (Condition.SOUND, Condition.ALWAYS_ON)

    @property
    def is_misreading(self) -> bool:
        """Even its past readings count for nothing."""
        return self in (Condition.TOO_LARGE, Condition.TOO_SMALL)


@dataclass(frozen=True)
class Finding:
    condition: Condition
    detail: str = ""
    cure: str = ""


@dataclass(frozen=True)
class Yardsticks:
    plausible_kw: tuple[float, float]  # For its type, while it runs.
    rated_kw: float | None = None
    building_peak_kw: float | None = None


def recent(readings: IntervalSeries, at: datetime) -> IntervalSeries:
    """Return the judged period's readings, less absurd spikes. Beside standby power, every run is a spike."""
    readings = readings.ended_by(at).overlapping(at - JUDGED_PERIOD, at)
    real = possible(readings)
    return real if real and real.values.max() > STANDBY_KW else readings


def usual_kw(readings: IntervalSeries) -> float:
    return float(np.average(np.maximum(readings.values, 0), weights=readings.minutes)) if readings else 0.0


def examine(readings: IntervalSeries, at: datetime, yardsticks: Yardsticks, timezone: str) -> Finding:
    """Judge from the four weeks before `at`, and from nothing later."""
    readings = recent(readings, at)
    if not readings:
        detail = f"It has no readings in the {JUDGED_PERIOD.days} days to {shown(at, timezone)}."
        return Finding(Condition.NO_READINGS, detail, "Import or send readings for those days.")
    peak_kw = _usual_peak_kw(readings)
    if misread := _too_large(readings, peak_kw, yardsticks) or _too_small(readings, peak_kw, yardsticks):
        return misread
    if at - readings.end > SILENT_AFTER:
        detail = f"Its readings stop on {shown(readings.end, timezone)}."
        return Finding(Condition.SILENT, detail, "Check its plug or logger, or import newer readings.")
    if peak_kw <= STANDBY_KW:
        detail = f"It has drawn no more than standby power since {shown(readings.start, timezone)}."
        return Finding(Condition.NEVER_ON, detail, "Check that it is in use, and that this is its meter.")
    return _habit(readings, peak_kw, timezone)


def _usual_peak_kw(readings: IntervalSeries) -> float:
    """Return the median peak of the days on which it ran."""
    firsts, _ = run_bounds(readings.start_minutes // MINUTES_PER_DAY)
    peaks_kw = np.maximum(np.maximum.reduceat(readings.values, firsts), 0)
    return float(np.median(peaks_kw[peaks_kw >= peaks_kw.max() / 10]))


def _too_large(readings: IntervalSeries, peak_kw: float, yardsticks: Yardsticks) -> Finding | None:
    rated_kw, most_kw, building_kw = (
        yardsticks.rated_kw,
        yardsticks.plausible_kw[1],
        yardsticks.building_peak_kw,
    )
    if rated_kw and peak_kw > BEYOND_RATING * rated_kw:
        against, other = f"its rated power is {rated_kw:,.4g} kW", "its rated power"
    elif not rated_kw and peak_kw > BEYOND_TYPE * most_kw:
        against, other = f"its type draws {most_kw:,.4g} kW at most", "its type, or give its rated power"
    # Its mean, since a building's coarser readings smooth away a kettle's peak.
    elif building_kw and usual_kw(readings) > BEYOND_BUILDING * building_kw:
        against, other = f"the whole building reaches {building_kw:,.4g} kW", "the building's readings"
    else:
        return None
    detail = f"It reads up to {peak_kw:,.5g} kW, and {against}. Watts may have been taken as kW."
    return Finding(Condition.TOO_LARGE, detail, _UNIT_CURE.format(other))


def _too_small(readings: IntervalSeries, peak_kw: float, yardsticks: Yardsticks) -> Finding | None:
    if rated_kw := yardsticks.rated_kw:
        least_kw = rated_kw / _UNITS_APART * BEYOND_TYPE
        against, other = f"its rated power is {rated_kw:,.4g} kW", "its rated power"
    else:
        least_kw = yardsticks.plausible_kw[0] / BEYOND_RATING
        against = f"its type draws at least {yardsticks.plausible_kw[0]:,.4g} kW"
        other = "its type, or give its rated power"
    if not 0 < peak_kw < least_kw or len(np.unique(readings.values)) < _MANY_LEVELS:
        return None
    detail = f"It reads only up to {peak_kw:.2g} kW, and {against}. kW may have been taken as watts."
    return Finding(Condition.TOO_SMALL, detail, _UNIT_CURE.format(other))


def _habit(readings: IntervalSeries, peak_kw: float, timezone: str) -> Finding:
    is_on = readings.values > max(peak_kw / 20, STANDBY_KW)
    if not is_on[-1] and (since := _unlike_itself_since(readings, is_on.astype(np.int64))):
        detail = f"It has been off since {shown(since, timezone)}, far longer than is its habit."
        return Finding(Condition.UNPLUGGED, detail, "It counts again as soon as it runs.")
    if is_on[-1] and (
        since := _unlike_itself_since(readings, np.unique(readings.values, return_inverse=True)[1])
    ):
        detail = f"It has read exactly {readings.values[-1]:,.4g} kW since {shown(since, timezone)}."
        return Finding(Condition.STUCK, detail, "Restart its plug or logger.")
    is_steady = (readings.values > max(peak_kw * _STEADY_SHARE, STANDBY_KW)).mean() > 0.99
    if is_steady and readings.minutes.max() <= 5:  # Longer readings hide a cycle.
        detail = "It never switches off, so it has no cycles."
        return Finding(Condition.ALWAYS_ON, detail, "If it should have, check its thermostat or its timer.")
    return Finding(Condition.SOUND)


def _unlike_itself_since(readings: IntervalSeries, states: Ints) -> datetime | None:
    """Return when its present state began, if that has lasted over a day and far longer than any before."""
    firsts, stops = run_bounds(states.astype(float))
    elapsed = np.append(0, np.cumsum(readings.minutes))
    minutes = elapsed[stops] - elapsed[firsts]
    # Until a weekend has been seen, days of rest may be normal.
    has_habits = to_minute(readings.end) - readings.start_minutes[0] - minutes[-1] >= 6 * MINUTES_PER_DAY
    least_minutes = MINUTES_PER_DAY * (1 if has_habits else 3)
    if len(firsts) > 1 and minutes[-1] > max(least_minutes, _UNLIKE_ITSELF * minutes[:-1].max()):
        return from_minute(readings.start_minutes[firsts[-1]])
    return None
