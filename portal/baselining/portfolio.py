"""Baselines for a portfolio folder's events, into one CSV file."""

import csv
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from buildings.errors import InputError
from buildings.metering.formats.folder import Site, read_sites
from buildings.metering.formats.site_file import read_site_file
from buildings.metering.formats.writing import iso_stamps
from forecasting.baselines.answers import Answer
from forecasting.baselines.methods import METHODS
from forecasting.baselines.record import WEATHER, Record
from forecasting.baselines.same_day import SameDay
from forecasting.series.grid import Period, to_minute
from forecasting.series.intervals import IntervalSeries
from portal.backtesting.output import numbers, whole_file
from portal.backtesting.portfolio import check_sites
from portal.backtesting.sites import calendar_of
from portal.baselining.events import read_events

COLUMNS = ("site", "event_start", "timestamp", "baseline_kw", "actual_kw", "method")
BAND_COLUMNS = ("event_p10_kw", "event_p90_kw")

Report = Callable[[str], None]


def write_baselines(folder: Path, events_file: Path, method: str, out: Path, report: Report) -> None:
    sites = read_sites(folder)
    check_sites(sites, folder, out, report)
    if out.resolve() == events_file.resolve():
        raise InputError(f"{out} is the events file. Choose another --out.")
    events = read_events(events_file, sites)
    columns = COLUMNS + BAND_COLUMNS * isinstance(METHODS[method], SameDay)
    with whole_file(out) as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        for number, site in enumerate(sites, start=1):
            report(f"[{number}/{len(sites)}] {site.site}")
            if events[site.site]:
                record = record_of(site, events[site.site])
                for event in record.events:
                    writer.writerows(
                        row[: len(columns)] for row in _rows(site, record, event, method, report)
                    )


def record_of(site: Site, events: list[Period]) -> Record:
    columns = read_site_file(site, plain_columns=WEATHER[1:]).columns
    load_kw = columns.get("kw", columns.get("w", IntervalSeries.empty()))
    weather = {name: columns[name] for name in WEATHER if name in columns}
    return Record(load_kw, calendar_of(site), tuple(events), weather=weather)


def _rows(site: Site, record: Record, event: Period, method: str, report: Report) -> Iterator[list[str]]:
    answer = Answer.of(record, event, METHODS[method])
    (start,) = iso_stamps(np.array([to_minute(answer.start)]), site.timezone)
    for warning in answer.warnings:
        report(f"Warning: {site.site}, event at {start}: {warning}")
    stamps, band = (
        iso_stamps(answer.grid.start_minutes, site.timezone),
        numbers(np.array(answer.mean_band_kw)),
    )
    for cells in zip(stamps, numbers(answer.kw), numbers(answer.actual_kw), strict=True):
        yield [site.site, start, *cells, method, *band]
