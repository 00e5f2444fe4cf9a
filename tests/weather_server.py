"""A local HTTP server that answers as Open-Meteo documents, with simulated temperatures."""

import json
import threading
from collections import deque
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import date, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from unittest.mock import patch
from urllib.parse import parse_qsl, urlsplit

import numpy as np

from buildings.jobs.models import Job
from buildings.jobs.runner import run_job
from buildings.weather.fetching import request_fetch
from buildings.weather.jobs import FETCH
from buildings.weather.models import WeatherSettings
from buildings.weather.subscriptions import save_settings
from forecasting.series.grid import Grid, to_minute
from tests.climate import temperature_c
from tests.factories import NOW

KEY = "s3cret+Key/42"


@dataclass
class Asked:
    feed: str
    target: str
    query: dict
    key: str | None


@dataclass
class Reply:
    status: int = 200
    body: bytes = b""
    headers: tuple = ()
    wait_seconds: float = 0  # Before the first byte.
    seconds_per_byte: float = 0


def error(status, reason, **more):
    return Reply(status, json.dumps({"error": True, "reason": reason}).encode(), **more)


class WeatherServer(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.stopping = threading.Event()
        self.now = NOW
        self.asked = []
        self.next_replies = deque()  # Sent first, whatever is asked.
        self.key = None  # Set, it is a customer host.
        self.has_archive = True
        self.uncovered_latitude = None
        self.is_null = lambda minutes: np.zeros(len(minutes), bool)
        self.forecast_error_c = 0.0  # Added to hours that lie ahead.
        self.archive_change_c = 0.0

    def turn_on(self, **fields):
        addresses = {"enabled": True, "forecast_url": self.url, "archive_url": self.url}
        settings = WeatherSettings(pk=1, **addresses | fields)
        save_settings(settings, self.now)
        return settings

    def count(self, feed):
        return sum(asked.feed == feed for asked in self.asked)

    def answer(self, asked):
        if self.next_replies:
            return self.next_replies.popleft()
        if asked.feed not in ("forecast", "archive"):
            return error(404, "Not Found")
        if self.key and asked.key != self.key:
            return (
                error(400, f"The API key {asked.key} is invalid")
                if asked.key
                else error(401, "API key required")
            )
        if asked.feed == "archive" and not self.has_archive:
            return error(403, "This API requires the Professional plan")
        return self._temperatures(asked.feed, asked.query)

    def _temperatures(self, feed, query):
        first, last = date.fromisoformat(query["start_date"]), date.fromisoformat(query["end_date"])
        today = self.now.date()
        earliest = today - timedelta(days=92) if feed == "forecast" else date(1940, 1, 1)
        if not earliest <= first <= last <= today + timedelta(days=15 if feed == "forecast" else 0):
            return error(400, "Parameter 'start_date' is out of allowed range")
        if (query["hourly"], query["timezone"]) != ("temperature_2m", "GMT"):
            return error(400, "Only temperatures in GMT are simulated")
        latitudes = [float(text) for text in query["latitude"].split(",")]
        if self.uncovered_latitude in latitudes:
            return error(400, "No data is available for this location")
        grid = Grid.of_days(first, last, "UTC", 60)
        places = [self._place(feed, latitude, grid) for latitude in latitudes]
        return Reply(body=json.dumps(places if len(places) > 1 else places[0], ensure_ascii=False).encode())

    def _place(self, feed, latitude, grid):
        minutes = grid.start_minutes
        temp_c = temperature_c(minutes, latitude) + self.forecast_error_c * (minutes > to_minute(self.now))
        temp_c = (temp_c + self.archive_change_c * (feed == "archive")).round(1)
        return {
            "latitude": latitude + 0.013,  # The grid cell's.
            "utc_offset_seconds": 0,
            "timezone": "GMT",
            "hourly_units": {"time": "iso8601", "temperature_2m": "°C"},
            "hourly": {
                "time": np.datetime_as_string(minutes.astype("datetime64[m]")).tolist(),
                "temperature_2m": np.where(self.is_null(minutes), None, temp_c).tolist(),
            },
        }


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        address = urlsplit(self.path)
        feed = address.path.removeprefix("/v1/")
        asked = Asked(feed, self.path, dict(parse_qsl(address.query)), self.headers.get("X-Api-Key"))
        self.server.asked.append(asked)
        reply = self.server.answer(asked)
        self.server.stopping.wait(reply.wait_seconds)
        with suppress(OSError):  # The client may have given up.
            self.send_response(reply.status)
            for name, value in ({"Content-Length": str(len(reply.body))} | dict(reply.headers)).items():
                self.send_header(name, value)
            self.end_headers()
            step = 1 if reply.seconds_per_byte else len(reply.body) or 1
            for start in range(0, len(reply.body), step):
                self.wfile.write(reply.body[start : start + step])
                self.server.stopping.wait(reply.seconds_per_byte)

    def log_message(self, *_):
        pass


@contextmanager
def running_server():
    with WeatherServer() as server, patch.dict("os.environ", no_proxy="127.0.0.1"):
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.stopping.set()
            server.shutdown()


def run_weather_jobs(now):
    """Run the weather's jobs, and no others, until none is due."""
    request_fetch(now)
    while job := Job.objects.filter(kind=FETCH, state=Job.State.QUEUED).first():
        run_job(job.pk, lambda: now)
        job.refresh_from_db()
        assert job.state == Job.State.DONE, job.error
