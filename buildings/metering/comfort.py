"""Comfort tables: made once for each set of conditions, apart from the worker that asks, and stored."""

import json
import os
import subprocess
import sys
from dataclasses import asdict
from datetime import datetime
from functools import lru_cache
from typing import Any

from buildings.jobs.queue import enqueue
from buildings.metering.models import StoredComfortTable
from buildings.metering.signals import plant_changed
from buildings.portfolio.models import Building, ComfortSettings
from forecasting.control.comfort import ComfortTable, Conditions

MAKE_TABLE = "make comfort table"
_LONGEST_SECONDS = 180


def conditions_of(building: Building) -> Conditions:
    own = ComfortSettings.of(building)
    return Conditions(own.clothing_clo, own.activity_met, own.air_speed_ms, own.humidity_pct)


def stored_table(conditions: Conditions) -> ComfortTable | None:
    row = StoredComfortTable.objects.filter(**asdict(conditions)).first()
    return ComfortTable.from_json(row.table) if row else None


def ask_for_table(building: Building, now: datetime, **_: Any) -> None:
    conditions = asdict(conditions_of(building))
    if building.zones.exists() and not StoredComfortTable.objects.filter(**conditions).exists():
        # Every reading asks, so a job that keeps failing is made only once an hour.
        hour = now.replace(minute=0, second=0, microsecond=0)
        enqueue(MAKE_TABLE, now=now, arguments=conditions, period=hour)


@lru_cache(maxsize=16)
def make_apart(conditions: Conditions) -> ComfortTable:
    """Use a child process, which gives the library's memory back when it ends."""
    child = subprocess.run(
        [sys.executable, "-m", "buildings.metering.comfort_child", json.dumps(asdict(conditions))],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        capture_output=True,
        text=True,
        timeout=_LONGEST_SECONDS,
    )
    if child.returncode:
        raise RuntimeError(f"The comfort library ended with status {child.returncode}: {child.stderr[-500:]}")
    return ComfortTable.from_json(json.loads(child.stdout.splitlines()[-1]))


def keep_table(table: ComfortTable, now: datetime) -> None:
    conditions = asdict(table.conditions)
    if StoredComfortTable.objects.get_or_create(**conditions, defaults={"table": table.to_json()})[1]:
        for waiting in ComfortSettings.objects.filter(keeps_pmv=True, **conditions):  # Their limits narrow.
            plant_changed.send(Building, building=waiting.building, now=now)
