"""Requests to a real web server: pages by themselves, and pages while every building sends readings."""

import json
import math
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta
from http.client import HTTPException
from itertools import cycle

import numpy as np
from django.conf import settings
from django.test import Client
from django.utils import timezone

from benchmarks.errors import BenchmarkError
from benchmarks.processes import progress
from benchmarks.scale.running import check_no_job_failed, started, wait_for_jobs, web_server, workers
from benchmarks.serving import Site
from buildings.jobs.kinds import Queue
from buildings.metering import blocks
from buildings.metering.models import Meter
from buildings.portfolio.models import Building, Role, User
from buildings.portfolio.people import issue_token
from buildings.schedules.triggers import MONITOR

PAGES = {"Portfolio": "/", "Buildings": "/buildings/", "Building": "/buildings/{site}/"}
VISITS = 40  # To each page.
LIVE_MINUTES = 2
SENDERS = 16
_MINUTE = timedelta(minutes=1)


class Visitor:
    """A member of staff who is signed in."""

    def __init__(self, site: Site) -> None:
        self.user, _ = User.objects.get_or_create(username="desk", role=Role.STAFF)
        client = Client()
        client.force_login(self.user)
        name = settings.SESSION_COOKIE_NAME
        self._site, self._headers = site, {"Cookie": f"{name}={client.cookies[name].value}"}
        forecast = Building.objects.filter(meters__forecasts__isnull=False)
        self._sites = cycle(list(forecast.values_list("site", flat=True).distinct()))

    def visit(self, page: str) -> tuple[float, int]:
        """Return the seconds and the bytes."""
        began = time.monotonic()
        text = self._site.fetch(PAGES[page].format(site=next(self._sites)), headers=self._headers)
        seconds = time.monotonic() - began
        if 'class="chart' not in text:
            raise BenchmarkError(f"The {page} page came without its chart.")
        return seconds, len(text.encode())


def visit_pages() -> dict[str, dict[str, float]]:
    found = {}
    with web_server() as (site, web):
        visitor = Visitor(site)
        for page in PAGES:
            cpu_s = web.cpu_s()
            seconds, sizes = zip(*(visitor.visit(page) for _ in range(VISITS)), strict=True)
            found[page] = {
                "wall_s": float(np.quantile(seconds, 0.95, method="inverted_cdf")),
                "first_s": seconds[0],
                "cpu_s": (web.cpu_s() - cpu_s) / VISITS,
                "bytes": max(sizes),
            }
    return found


def send_live() -> dict[str, float]:
    """The scheduler and a worker for each queue run too, and do whatever falls due."""
    with workers(*Queue) as running, web_server() as (site, web), started("scheduler"):
        visitor, latest_kw = Visitor(site), _latest_kw()
        token = issue_token(visitor.user, now=timezone.now())
        for page in PAGES:  # A server that has been up for a while.
            visitor.visit(page)
        first = timezone.now().replace(second=0, microsecond=0) - _MINUTE
        posts = [
            (name, first + minute * _MINUTE, kw + (minute + 1) / 100)
            for minute in range(LIVE_MINUTES)
            for name, kw in latest_kw.items()
        ]
        began, cpu_s = time.monotonic(), [each.cpu_s() for each in (web, running[0])]

        def send(number: int) -> float:
            due = began + 60 * number / len(latest_kw)
            time.sleep(max(due - time.monotonic(), 0))
            return time.monotonic() - due if _post(site, token, *posts[number]) else math.inf

        with ThreadPoolExecutor(SENDERS) as senders:
            sent, pages, page_s = [senders.submit(send, each) for each in range(len(posts))], cycle(PAGES), []
            while not sent[-1].done():
                page_s.append(visitor.visit(next(pages))[0])
                time.sleep(1)
        delays_s, ended = np.array([each.result() for each in sent]), time.monotonic()
        wait_for_jobs(running, MONITOR)
        check_no_job_failed()
        return {
            "wall_s": ended - began,
            "posts": len(posts),
            "errors": int(np.isinf(delays_s).sum()),
            "delay_s": float(delays_s[np.isfinite(delays_s)].max(initial=0)),
            "done": Meter.objects.filter(readings_end=first + LIVE_MINUTES * _MINUTE).count(),
            "page_s": max(page_s),
            "backlog_s": time.monotonic() - ended,
            "web_cpu_s": web.cpu_s() - cpu_s[0],
            "urgent_cpu_s": running[0].cpu_s() - cpu_s[1],
            "peak_gb": max(each.peak_gb() for each in running),
        }


def _latest_kw() -> dict[str, float]:
    sites, now = dict(Meter.objects.values_list("pk", "building__site")), timezone.now()
    readings = blocks.read_many(list(sites), now - timedelta(days=1), now)
    return {sites[pk]: float(series.values[-1]) for pk, series in readings.items()}


def _post(site: Site, token: str, name: str, start: datetime, kw: float) -> bool:
    body = {"minutes": 1, "readings": [{"timestamp": start.isoformat(), "kw": kw}]}
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
    try:
        answer = site.fetch(f"/api/v1/buildings/{name}/readings/", json.dumps(body).encode(), headers)
    except (OSError, HTTPException) as error:
        progress(f"A reading of {name} was not taken: {error}")
        return False
    return bool(json.loads(answer)["stored"] == 1)
