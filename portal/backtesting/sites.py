"""Read each site of a portfolio folder and backtest it, in several processes if asked."""

import multiprocessing
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Any

from buildings.metering.formats.folder import Site
from buildings.metering.formats.site_file import read_site_file
from forecasting.appliances.forecaster import ApplianceForecaster
from forecasting.load.backtest import Plan, SiteBacktest, backtest, last_quarter, replay
from forecasting.load.history import History
from forecasting.load.models import BLEND
from forecasting.load.peers.model import PeerModels, no_peers, sampled
from forecasting.load.peers.prefitted import PrefittedPeers
from forecasting.series.calendars import Calendar
from forecasting.series.intervals import IntervalSeries

APPLIANCE_COLUMN = "w"


@dataclass(frozen=True)
class Scope:
    column: str
    first: date | None
    last: date | None


@dataclass(frozen=True)
class Skipped:
    why: str


@dataclass(frozen=True)
class Subject:
    history: History
    first: date
    last: date


def calendar_of(site: Site) -> Calendar:
    return Calendar(site.timezone, site.country, site.subdivision)


def backtest_sites(
    sites: list[Site], scope: Scope, plan: Plan, jobs: int
) -> Iterator[SiteBacktest | Skipped]:
    """Yield the results in the sites' order, however many processes work on them."""
    with _processes(min(jobs, len(sites))) as each:
        if scope.column == APPLIANCE_COLUMN:  # Each learns from its own readings alone.
            yield from each(partial(_backtest_site, scope=scope, plan=plan, peers=no_peers), sites)
            return
        # Only the readings that the portfolio's model learns from are held throughout.
        members = {site.site for site in sampled(sites)}
        held: dict[str, Subject] = {}
        periods = []
        for site, subject in zip(sites, each(partial(_read, scope=scope, plan=plan), sites), strict=True):
            if isinstance(subject, Subject):
                periods.append((subject.first, subject.last))
                if site.site in members:
                    held[site.site] = subject
        histories = [subject.history for subject in held.values()]
        peers = PrefittedPeers.fit(
            histories, periods if plan.model == BLEND else [], plan.table_settings, each
        )
        work = partial(_backtest_site, scope=scope, plan=plan, peers=peers)
        yield from each(work, [held.get(site.site, site) for site in sites])


@contextmanager
def _processes(count: int) -> Iterator[Callable[..., Iterator[Any]]]:
    if count == 1:
        yield map
        return
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"))
    try:
        yield pool.map
    finally:
        pool.shutdown(cancel_futures=True)


def _backtest_site(
    site: Site | Subject, scope: Scope, plan: Plan, peers: PeerModels
) -> SiteBacktest | Skipped:
    subject = site if isinstance(site, Subject) else _read(site, scope, plan)
    if isinstance(subject, Skipped):
        return subject
    if subject.first > subject.last:
        return Skipped(
            f"There are no whole days from {subject.first} to {subject.last}. Give both --from and --to."
        )
    if scope.column == APPLIANCE_COLUMN:
        forecaster = ApplianceForecaster(subject.history, minutes=plan.minutes, model=plan.model)
        return replay(forecaster, subject.history, plan, subject.first, subject.last)
    return backtest(subject.history, plan, subject.first, subject.last, peers)


def _read(site: Site, scope: Scope, plan: Plan) -> Subject | Skipped:
    columns = read_site_file(site).columns
    if scope.column not in columns:
        loads = " or ".join(name for name in columns if name != "temp_c")
        cure = f" Use --column {loads}." if loads else ""
        return Skipped(f"{site.path.name} has no column {scope.column} with readings.{cure}")
    load = columns[scope.column]
    if not load:
        return Skipped(f"{site.path.name} has no readings in the column {scope.column}.")
    filled = [series for series in columns.values() if series]
    start, end = min(series.start for series in filled), max(series.end for series in filled)
    default_first, default_last = last_quarter(start, end, site.timezone, plan.minutes)
    first, last = scope.first or default_first, scope.last or default_last
    history = History(load, calendar_of(site), columns.get("temp_c", IntervalSeries.empty()))
    return Subject(history, first, last)
