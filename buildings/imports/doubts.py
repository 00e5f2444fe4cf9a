"""Warnings that readings do not fit a meter's history, each with its likely cause and cure."""

from collections.abc import Mapping
from datetime import timedelta

import numpy as np
from django.db.models import Q

from buildings.imports.understanding import Target, Understanding
from buildings.metering import blocks
from buildings.metering.formats.channels import Reading
from buildings.metering.formats.units import ENERGY_KWH
from buildings.metering.models import OTHER_WEATHER, Import, Meter
from buildings.metering.readings import MeterKey
from forecasting.series.intervals import IntervalSeries
from forecasting.series.plausibility import Mismatch, find_mismatch

_REACH = timedelta(days=400)


def histories(target: Target, found: Understanding, without: Import | None) -> dict[MeterKey, IntervalSeries]:
    """Return what each meter holds at and around the new readings; or, if that is nothing, nearest to them."""
    held = {}
    for kind, new in found.channels.items():
        meter, start, end = target.meter(kind), new.start, new.end
        if meter and meter.readings_start and meter.readings_end:
            start, end = min(start, meter.readings_end), max(end, meter.readings_start)
        held[kind] = blocks.read(meter, start - _REACH, end + _REACH, ~Q(batch=without) if without else None)
    return held


def doubts_about(target: Target, found: Understanding, held: Mapping[MeterKey, IntervalSeries]) -> list[str]:
    doubts = []
    for kind, reading in found.readings.items():
        if not isinstance(kind, Meter.Kind) or kind in OTHER_WEATHER:
            continue
        # Only a whole building keeps its level and its hours. Weather, heating and single machines do not.
        mismatch = find_mismatch(
            reading.series, held[kind], target.building.timezone, has_habits=kind == Meter.Kind.TOTAL
        )
        subject = "These readings" if len(found.readings) == 1 else f"The readings of {kind.label.lower()}"
        if mismatch.factor and kind != Meter.Kind.TEMPERATURE:
            doubts.append(f"{subject} are {_size(mismatch)}. {_cause_of_size(mismatch.factor, reading)}")
        if mismatch.shift_hours:
            doubts.append(
                f"{subject} {_timing(mismatch)}. {_cause_of_timing(mismatch, reading, found.timezone)}"
            )
    return doubts


def _size(mismatch: Mismatch) -> str:
    assert mismatch.factor
    whole = round(max(mismatch.factor, 1 / mismatch.factor))
    fraction = {2: "half", 4: "a quarter of", 1000: "a thousandth of"}.get(whole, f"1/{whole:,} of")
    size = f"{whole:,} times" if mismatch.factor > 1 else fraction
    return f"about {size} {'those already stored for the same times' if mismatch.from_overlap else 'the usual level'}"


def _cause_of_size(factor: float, reading: Reading) -> str:
    unit, minutes = reading.unit, int(np.median(reading.series.minutes))
    is_energy = unit in ENERGY_KWH
    # What each other unit would have made of the same numbers.
    kw_of = {name: kwh * 60 / minutes for name, kwh in ENERGY_KWH.items()}
    kw_of |= {name.removesuffix("h"): kwh for name, kwh in ENERGY_KWH.items()}
    alike = sorted(kw_of, key=lambda name: (name in ENERGY_KWH) != is_energy)
    misses = {name: abs(np.log(kw_of[unit] / kw_of[name] / factor)) for name in alike}
    best = min(misses, key=misses.__getitem__)
    if misses[best] < 0.3:
        return f"They were read as {unit}, and would fit as {best}. If that is what they are, set the unit to {best}."
    return (
        "They may be another meter's, or a sum or part of this one's. Check the building, channel and unit."
    )


def _timing(mismatch: Mismatch) -> str:
    hours = abs(mismatch.shift_hours)
    shift = f"{hours} hour{'s' * (hours > 1)} {'later' if mismatch.shift_hours > 0 else 'earlier'}"
    if mismatch.from_overlap:
        return f"repeat some that are already stored, but {shift}"
    return f"rise and fall {shift} in the day than usual"


def _cause_of_timing(mismatch: Mismatch, reading: Reading, timezone: str) -> str:
    cure = f"the file is not in {timezone} time: if it is in UTC or another zone, set the time zone to that"
    if abs(mismatch.shift_hours) > 1:
        return f"Probably {cure}."
    causes = ["the meter's clock ignores summer time: if so, set it to standard time"]
    if np.median(reading.series.minutes) == 60:
        side = "end" if mismatch.shift_hours > 0 else "start"
        causes.insert(0, f"each time marks the {side} of its hour: if so, choose that")
    return f"Perhaps {'. Or '.join([*causes, cure])}."
