"""The work that comes in by HTTP. Each piece goes into the ledger once the site has acknowledged it."""

import re
from datetime import UTC, datetime, timedelta
from itertools import count
from threading import Event
from typing import Any

import numpy as np

from benchmarks.faults.client import Client
from benchmarks.faults.ledger import Ledger
from benchmarks.faults.portfolio import Portfolio
from benchmarks.serving import wait_for
from forecasting.series.grid import Grid, from_minute
from forecasting.series.intervals import IntervalSeries

_HOUR = timedelta(hours=1)
_FILE_SPAN = timedelta(days=5)
_EVENT_EVERY = 2 * _HOUR  # An hour, with its ramp and its recovery.
_FIRST_RECORDED = timedelta(days=10)
_LIVE_MINUTES = 150  # Older readings would each bring a new plan.
_LIVE_SECONDS = 1.0


class Load:
    def __init__(self, portfolio: Portfolio, ledger: Ledger, seed: int) -> None:
        self._portfolio, self._ledger = portfolio, ledger
        self._hour = portfolio.gate_at.astimezone(UTC).replace(minute=0)
        self._random = np.random.default_rng(seed)

    def send_live_readings(self, client: Client, stop: Event) -> None:
        """Go through the last hours minute by minute, and then correct them."""
        sites = self._portfolio.called_sites
        for turn in count():
            minutes_ago, place = divmod(turn % (len(sites) * _LIVE_MINUTES), len(sites))
            start = self._portfolio.gate_at - timedelta(minutes=_LIVE_MINUTES - minutes_ago)
            self._send(client, sites[place], self._series(Grid(start, 1, 1), 150))
            if stop.wait(_LIVE_SECONDS):
                return

    def import_a_file(self, client: Client) -> None:
        """Upload it, wait for its preview, and confirm that. Each is older than the last."""
        site, number = self._portfolio.importing_site, len(self._ledger.files)
        end = self._hour - timedelta(days=500) - number * _FILE_SPAN
        series, name = self._series(Grid.spanning(end - _FILE_SPAN, end, 1), 150), f"meter-{number}.csv"
        text = "timestamp,kw\n" + "".join(f"{row['timestamp']},{row['kw']}\n" for row in _rows(series))
        upload = client.submit("/import/", {"building": site}, files={"file": (name, text)})
        preview = wait_for(lambda: re.search(r'name="revision" value="(\d+)"', client.page(upload)), name)
        client.submit(f"{upload}confirm/", {"revision": preview[1]})
        self._ledger.readings.append((site, series))
        self._ledger.files.append(name)

    def dispatch(self, client: Client) -> None:
        start = self._hour + 3 * _HOUR + len(self._ledger.dispatched) * _EVENT_EVERY
        event_id = self._create_event(client, start, kind="voluntary", target_kw=1000, dispatch=True)
        self._ledger.dispatched[event_id] = self._portfolio.called_sites

    def record_an_event(self, client: Client) -> None:
        """Each is later than the last, so that it changes no baseline that has been paid on."""
        sites = self._portfolio.called_sites
        start = self._hour - _FIRST_RECORDED + len(self._ledger.recorded) * _EVENT_EVERY
        self._send(client, sites[0], self._series(Grid(start, 15, 4), 50))
        event_id = self._create_event(client, start, kind="test", target_kw=100, sites=sites)
        self._ledger.recorded[event_id] = sites

    def _create_event(self, client: Client, start: datetime, **order: Any) -> int:
        order |= {"start": start.isoformat(), "end": (start + _HOUR).isoformat()}
        order["programme"] = self._portfolio.called_programme_id
        return int(client.call("events/", order, key=order["start"])["id"])

    def _send(self, client: Client, site: str, series: IntervalSeries) -> None:
        body = {"minutes": int(series.minutes[0]), "readings": _rows(series)}
        client.call(f"buildings/{site}/readings/", body)
        self._ledger.readings.append((site, series))

    def _series(self, grid: Grid, about_kw: float) -> IntervalSeries:
        return IntervalSeries.on_grid(
            grid, np.round(about_kw * self._random.uniform(0.8, 1.2, grid.count), 2)
        )


def _rows(series: IntervalSeries) -> list[dict[str, Any]]:
    return [
        {"timestamp": from_minute(minute).isoformat(), "kw": kw}
        for minute, kw in zip(series.start_minutes.tolist(), series.values.tolist(), strict=True)
    ]
