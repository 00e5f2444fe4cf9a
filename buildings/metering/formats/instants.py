"""From readings that are instants, seconds apart or whenever the load changes, to 1-minute means."""

from dataclasses import dataclass, replace

import numpy as np

from buildings.metering.formats import registers
from buildings.metering.formats.assembly import Rows, air_celsius, check_counts_energy, usable
from buildings.metering.formats.channels import Reading
from buildings.metering.formats.options import Options
from buildings.metering.formats.report import Report, named_lines
from buildings.metering.formats.units import ENERGY_KWH, POWER_KW
from forecasting.series.grid import Floats, Ints
from forecasting.series.samples import HOLD_SECONDS, LONGEST_HOLD_SECONDS, SampleMeans, Samples
from forecasting.series.spacing import usual

ROUNDED = "Times are rounded to the minute."
_HOLD_STEPS = 3  # A slow logger's value holds for this many of its usual steps.
_FEWEST_UNEVEN = 8
_FEWEST_SILENCES = 3


@dataclass(frozen=True, eq=False)
class Instants:
    seconds: Ints  # Since 1970 UTC, in order. Those of one second are as the file lists them.
    values: Floats  # In the file's unit. NaN is a blank.
    lines: Ints

    @classmethod
    def of(cls, seconds: Ints, values: Floats, lines: Ints, report: Report) -> "Instants":
        kept = np.flatnonzero(usable(Rows(seconds // 60, values, lines), report))
        if (np.diff(seconds[kept]) < 0).any():
            report.assume("Some readings are out of order, and are sorted by time.")
            kept = kept[np.argsort(seconds[kept], kind="stable")]
        return cls(seconds[kept], values[kept], lines[kept])

    def last_of_each(self, seconds: int) -> "Instants":
        """Return the last known value in each stretch of this length."""
        known = np.flatnonzero(~np.isnan(self.values))
        kept = known[np.diff(self.seconds[known] // seconds, append=np.iinfo(np.int64).max) > 0]
        return Instants(self.seconds[kept], self.values[kept], self.lines[kept])


def keep_no_interval(seconds: Ints) -> bool:
    """Whether these times are under a minute apart, or have no usual distance."""
    steps = np.diff(np.unique(seconds)).astype(np.int64)
    if len(steps) >= 2 and np.median(steps) < 58:
        return True
    minutes = (steps + 30) // 60
    return len(steps) >= _FEWEST_UNEVEN and bool(np.mean(minutes == usual(minutes)) < 0.6)


def instants_reading(
    name: str,
    instants: Instants,
    unit: str,
    options: Options,
    report: Report,
    *,
    are_ends: bool,
    is_register: bool,
) -> Reading:
    if is_register:
        check_counts_energy(unit, report)
    if (blanks := np.isnan(instants.values)).any():
        report.assume(f"A blank is a missing reading, not 0: {named_lines(instants.lines[blanks])}.")
    if len(np.unique(instants.seconds[~blanks])) < 2:
        samples = Samples.of(1000 * instants.seconds, instants.values * POWER_KW.get(unit, np.nan))
    elif is_register:
        samples = _of_register(instants.last_of_each(1), ENERGY_KWH[unit], report)
    elif unit in ENERGY_KWH:
        samples = _of_amounts(instants, ENERGY_KWH[unit], report, are_ends)
    else:
        samples = _held(replace(instants, values=instants.values * POWER_KW[unit]), options, report, are_ends)
    return Reading(name, unit, SampleMeans.over(samples), report.assumptions, report.warnings, is_register)


def instants_weather_reading(
    name: str, instants: Instants, unit: str, options: Options, report: Report
) -> Reading:
    temp_c = air_celsius(instants.values, instants.lines, unit, report)
    series = _held(replace(instants, values=temp_c), options, report).minute_means()
    return Reading(name, unit, series, report.assumptions, report.warnings)


def _held(instants: Instants, options: Options, report: Report, are_ends: bool = False) -> Samples:
    """For a quantity, such as power, that keeps its value from one reading to the next."""
    samples = Samples.of(1000 * instants.seconds, instants.values)
    if len(samples) < len(instants.seconds):
        report.assume("Of several readings in one second, the last counts.")
    steps = np.diff(samples.at_ms) // 1000
    hold = _usual_hold(steps)
    if options.values == "changes":
        hold = LONGEST_HOLD_SECONDS
    elif not options.values and _are_changes(samples.values, steps, hold):
        hold = min(int(_HOLD_STEPS * np.quantile(steps[steps > hold], 0.9)), LONGEST_HOLD_SECONDS)
        report.assume(
            "The logger seems to report only changes. If its silences are gaps, use --values interval."
        )
    elif (steps > hold).any() and not options.values:
        report.assume("A longer silence is a gap. If the logger reports only changes, use --values changes.")
    at_ms = samples.at_ms
    if are_ends and len(steps):
        at_ms = at_ms - 1000 * np.append(usual(steps), np.where(steps > hold, usual(steps), steps))
    reach = "since the one before" if are_ends else "until the next"
    report.assumptions.insert(
        0,
        f"The readings are instants. Each holds {reach}, for up to {-(-hold // 60):,} minutes, "
        "and they are averaged over each minute by time.",
    )
    return Samples.of(at_ms, samples.values, hold)


def _usual_hold(steps: Ints) -> int:
    usual_step = int(np.median(steps)) if len(steps) else 0
    return min(max(HOLD_SECONDS, _HOLD_STEPS * usual_step), 3600)


def _are_changes(values: Floats, steps: Ints, hold: int) -> bool:
    """Such a logger does not repeat itself, and often falls silent: at rest, or just after a switch."""
    silent, moves = steps > hold, np.abs(np.diff(values))
    if silent.sum() < _FEWEST_SILENCES or steps[silent].sum() < steps.sum() / 4 or np.isnan(moves).all():
        return False
    low, high = np.nanquantile(values, [0, 0.95])
    is_settled = (values[:-1] <= low + (high - low) / 10) | (np.append(np.inf, moves[:-1]) > (high - low) / 3)
    return bool(np.sum(moves[~silent] == 0) <= 0.02 * np.sum(~silent) and is_settled[silent].mean() >= 0.8)


def _of_register(instants: Instants, kwh: float, report: Report) -> Samples:
    steps = np.diff(instants.seconds)
    hold = _usual_hold(steps)
    used_kwh = registers.differences(instants.values, instants.lines, report) * kwh
    if (gaps := steps > hold).any():
        report.warn(
            f"Readings are missing before {named_lines(instants.lines[1:][gaps])}. "
            "What was used in those gaps belongs to no one minute, and is left out."
        )
    report.assume(
        "The values are a running register. Each rise is spread over its time, and averaged by minute."
    )
    load_kw = np.where(gaps, np.nan, used_kwh * 3600 / steps)
    return Samples.of(1000 * instants.seconds, np.append(load_kw, np.nan), hold)


def _of_amounts(instants: Instants, kwh: float, report: Report, are_ends: bool) -> Samples:
    """For the energy used in each short interval."""
    known = instants.last_of_each(1)
    if len(known.seconds) < np.count_nonzero(~np.isnan(instants.values)):
        report.assume("Of several readings in one second, the last counts.")
    times = np.unique(instants.seconds)
    steps = times[1:] - times[:-1]
    step, hold = usual(steps), _usual_hold(steps)
    # Among even intervals, a longer step is missing rows.
    is_gap = steps > (1.5 * step if np.mean(steps == step) >= 0.8 else hold)
    lengths = np.insert(np.where(is_gap, step, steps), 0 if are_ends else len(steps), step)
    lengths = lengths[np.searchsorted(times, known.seconds)]
    report.assume(
        f"Each value is the energy used {'since the time before' if are_ends else 'until the next time'}, "
        f"and they are averaged by minute. If not, use --stamp {'start' if are_ends else 'end'}."
    )
    starts = known.seconds - lengths * are_ends
    return Samples.of(1000 * starts, known.values * kwh * 3600 / lengths, lengths)
