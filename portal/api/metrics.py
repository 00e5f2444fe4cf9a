"""The Status page's figures for Prometheus. No label names a building, a person or a process."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime

from django.http import HttpResponse
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from prometheus_client.core import GaugeMetricFamily
from rest_framework.request import Request

from buildings.openadr.models import Connection
from portal.api.base import STAFF, ApiView
from portal.vitals import vitals_at


class Metrics(ApiView):
    readers = STAFF

    @extend_schema(responses={(200, "text/plain"): str})
    def get(self, request: Request) -> HttpResponse:
        """Processes, queues and freshness, in Prometheus's text format."""
        return HttpResponse(generate_latest(Gauges(timezone.now())), content_type=CONTENT_TYPE_PLAIN_0_0_4)


@dataclass(frozen=True)
class Gauges:
    now: datetime

    def collect(self) -> Iterator[GaugeMetricFamily]:
        vitals = vitals_at(self.now)
        roles = {each.role: each for each in vitals.processes}
        running = {role: len(each.running) for role, each in roles.items()}
        yield _by("role", "processes", "Processes with a recent heartbeat.", running)
        ages = {role: self._age(each.seen_at) for role, each in roles.items()}
        yield _by("role", "heartbeat_age_seconds", "Time since the latest heartbeat.", ages)

        queues = vitals.queues
        waits = {each.name: each.longest_wait.total_seconds() for each in queues}
        yield _by(
            "queue", "jobs_waiting", "Jobs in line.", {each.name: each.waiting_count for each in queues}
        )
        yield _by(
            "queue", "jobs_running", "Jobs under way.", {each.name: each.running_count for each in queues}
        )
        failed = {each.name: each.failed_count for each in queues}
        yield _by(
            "queue", "jobs_failed", "Jobs that failed in the last day, and were not tried again.", failed
        )
        yield _by("queue", "job_wait_seconds", "Age of the oldest job in line.", waits)

        fresh = vitals.freshness
        yield _one("buildings_live", "Live buildings that have readings.", fresh.building_count)
        yield _one("buildings_silent", "Live buildings whose readings are overdue.", fresh.silent_count)
        yield _one("reading_age_seconds", "Age of the newest reading.", self._age(fresh.latest_reading_at))
        yield _one(
            "forecast_age_seconds", "Age of the newest draft's forecast.", self._age(fresh.latest_forecast_at)
        )
        overdue = {"schedule": fresh.overdue_schedule_count, "nomination": fresh.overdue_nomination_count}
        yield _by(
            "kind", "gates_overdue", "Drafts that are still not frozen, well after their gate.", overdue
        )

        messages = vitals.messages
        yield _one("messages_waiting", "Messages not yet delivered.", messages.waiting_count)
        yield _one("messages_failed", "Messages given up in the last day.", messages.failed_count)
        yield _one(
            "message_wait_seconds", "Age of the oldest that waits.", messages.longest_wait.total_seconds()
        )

        statuses = Counter(vitals.connections.values())
        connections = {status.value: statuses[status] for status in Connection.Status}
        yield _by("status", "connections", "OpenADR connections.", connections)
        yield _one("database_bytes", "Size of the database.", vitals.database_bytes)

    def _age(self, moment: datetime | None) -> float:
        return max((self.now - moment).total_seconds(), 0) if moment else math.nan


def _one(name: str, meaning: str, value: float) -> GaugeMetricFamily:
    return GaugeMetricFamily(f"flexdesk_{name}", meaning, value)


def _by(label: str, name: str, meaning: str, values: Mapping[str, float]) -> GaugeMetricFamily:
    family = GaugeMetricFamily(f"flexdesk_{name}", meaning, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family
