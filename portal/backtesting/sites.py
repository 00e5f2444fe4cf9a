"""Read each site of a portfolio folder and backtest it, in several processes if asked."""

import multiprocessing
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from datetime import date
from functools import partial

from buildings.metering.formats.folder import Site
from buildings.metering.formats.tidy import read_tidy
from forecasting.load.backtest import Plan, SiteBacktest, backtest, last_quarter
from forecasting.load.history import History
from forecasting.series.calendars import Calendar
from forecasting.series.intervals import IntervalSeries

WATTS_PER_KW = 1000


@dataclass(frozen=True)
class Scope:
    column: str
    first: date | None
    last: date | None


@dataclass(frozen=True)
class Skipped:
    why: str


def calendar_of(site: Site) -> Calendar:
    return Calendar(site.timezone, site.country, site.subdivision)


def backtest_sites(
    sites: list[Site], scope: Scope, plan: Plan, jobs: int
) -> Iterator[SiteBacktest | Skipped]:
    """Yield the results in the sites' order, however many processes work on them."""
    work = partial(_backtest_site, scope=scope, plan=plan)
    if min(jobs, len(sites)) == 1:
        yield from map(work, sites)
        return
    pool = ProcessPoolExecutor(min(jobs, len(sites)), multiprocessing.get_context("spawn"))
    try:
        yield from pool.map(work, sites)
    finally:
        pool.shutdown(cancel_futures=True)


def _backtest_site(site: Site, scope: Scope, plan: Plan) -> SiteBacktest | Skipped:
    columns = read_tidy(site.path, site.timezone).columns
    if scope.column not in columns:
        loads = " or ".join(name for name in columns if name != "temp_c")
        return Skipped(f"{site.path.name} has no column {scope.column}. Use --column {loads}.")
    load = columns[scope.column]
    if not load:
        return Skipped(f"{site.path.name} has no readings in the column {scope.column}.")
    filled = [series for series in columns.values() if series]
    start, end = min(series.start for series in filled), max(series.end for series in filled)
    default_first, default_last = last_quarter(start, end, site.timezone, plan.minutes)
    first, last = scope.first or default_first, scope.last or default_last
    if first > last:
        return Skipped(f"There are no whole days from {first} to {last}. Give both --from and --to.")
    if scope.column == "w":
        load = IntervalSeries(load.start_minutes, load.minutes, load.values / WATTS_PER_KW)
    history = History(load, calendar_of(site), columns.get("temp_c", IntervalSeries.empty()))
    return backtest(history, plan, first, last)
