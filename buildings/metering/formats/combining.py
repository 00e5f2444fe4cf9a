"""One series from several: the parts of an archive or workbook are joined, and tariff registers added."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from buildings.errors import InputError
from buildings.metering.formats.channels import Channel, Reading
from buildings.metering.formats.options import Question
from buildings.metering.formats.report import quoted
from forecasting.series.intervals import IntervalSeries
from forecasting.series.samples import SampleMeans, Samples, samples_behind


def combined(channels: Sequence[Channel], weather: bool, file_name: str) -> Reading:
    by_name = groupby(sorted(channels, key=lambda channel: channel.name), lambda channel: channel.name)
    readings = [_joined(list(parts), weather, file_name) for _, parts in by_name]
    return readings[0] if len(readings) == 1 else _added(readings, file_name)


def _joined(parts: list[Channel], weather: bool, file_name: str) -> Reading:
    readings = [part.read(weather) for part in parts]
    if len(readings) == 1:
        return replace(readings[0], channel=parts[0].name)
    layers = [reading.series for reading in readings]
    series, other_way = _overlaid(layers), _overlaid(layers[::-1])
    if not np.array_equal(series.values, other_way.values):
        problem = f"{file_name} has different readings for the same times in {len(parts)} places."
        raise Question(problem, "channel", [part.full_name for part in parts])
    said = f"Joined {len(parts)} parts: {', '.join(quoted(part.part) for part in parts[:6])}."
    joined = _merged(readings, parts[0].name, series, said)
    if reports := [reading.observations for reading in readings if reading.observations]:
        moments, temp_c = (np.concatenate(each) for each in zip(*reports, strict=True))
        order = np.argsort(moments, kind="stable")
        joined = replace(joined, observations=(moments[order], temp_c[order]))
    return joined


def _overlaid(layers: list[IntervalSeries]) -> IntervalSeries:
    """Samples are joined before they are averaged, since two parts may split a minute."""
    samples = [found for layer in layers if (found := samples_behind(layer)) is not None]
    if len(samples) == len(layers):
        return SampleMeans.over(Samples.overlay(samples))
    return IntervalSeries.overlay(layers)


def _added(readings: list[Reading], file_name: str) -> Reading:
    starts = np.concatenate([reading.series.start_minutes for reading in readings])
    minutes = np.concatenate([reading.series.minutes for reading in readings])
    distinct, firsts, of_row, counts = np.unique(
        starts, return_index=True, return_inverse=True, return_counts=True
    )
    kw = np.bincount(of_row, np.concatenate([reading.series.values for reading in readings]), len(distinct))
    if (minutes != minutes[firsts][of_row]).any() or (np.diff(distinct) < minutes[firsts][:-1]).any():
        raise InputError(
            f"The registers in {file_name} have different intervals. Read one at a time, with --channel."
        )
    # A tariff's column may be blank while another is in force, but a running register always has a reading.
    if all(reading.is_register for reading in readings):
        kw[counts < len(readings)] = np.nan
    name = " + ".join(reading.channel for reading in readings)
    return _merged(
        readings,
        name,
        IntervalSeries.of(distinct, minutes[firsts], kw),
        f"Added the tariff registers {name}.",
    )


def _merged(readings: list[Reading], name: str, series: IntervalSeries, said: str) -> Reading:
    assumptions = dict.fromkeys([*(text for reading in readings for text in reading.assumptions), said])
    warnings = dict.fromkeys(text for reading in readings for text in reading.warnings)
    return Reading(name, readings[0].unit, series, list(assumptions), list(warnings), readings[0].is_register)
