"""The tables of an event's report, from each building down to the days behind its baseline."""

from datetime import date, datetime
from operator import itemgetter
from typing import Any

from django.urls import reverse

from buildings.settlements import wording
from buildings.settlements.models import Delivery, Settlement
from portal.ui import cells
from portal.ui.formatting import UNKNOWN, local, number
from portal.ui.money import money_column
from portal.ui.tables import Column, Table
from portal.views.earnings.common import PRINTED_ROWS, party_columns, precise_column

_INTERVAL_KW = {
    "baseline": "Baseline",
    "metered": "Metered",
    "delivered": "Delivered",
    "committed": "Committed",
}


def delivery_table(shown: Settlement, deliveries: list[Delivery], about: list[Column]) -> Table:
    def address(row: Any) -> str:
        query = {"version": shown.version, "building": row.building.site}
        return reverse("event-report", args=[shown.event_id], query=query)

    def best(row: Delivery) -> str:
        band = f" ({number(row.best_low_kwh)} to {number(row.best_high_kwh)})"
        return number(row.best_kwh) + band * (row.best_low_kwh is not None)

    def performance_pct(row: Delivery) -> float | None:
        return 100 * row.performance if row.committed_kwh and row.delivered_kwh is not None else None

    columns = [
        *party_columns(lambda row: row.building, address),
        Column("Committed, kWh", "committed_kwh"),
        Column("Delivered, kWh", "delivered_kwh"),
        Column("Met, %", "performance_pct", performance_pct),
        Column("Best estimate, kWh", "best_kwh", show=best),
        Column("", "best_low_kwh"),
        Column("", "best_high_kwh"),
        Column("Rebound, kWh", "rebound_kwh"),
        Column(
            "Baseline",
            "",
            show=lambda row: (
                cells.link("Working", "baseline", row.baseline_id) if row.baseline_id else UNKNOWN
            ),
        ),
        Column("", "missing"),
        Column("", "notes", lambda row: " ".join(row.notes)),
        *about,
    ]
    return Table("delivery", "Delivery", columns, deliveries, page_size=PRINTED_ROWS)


def money_table(shown: Settlement, deliveries: list[Delivery], about: list[Column]) -> Table:
    def currency(row: object) -> str:
        return shown.currency

    def working(row: Delivery) -> str:
        energy = [wording.own_energy(shown, row)] if row.building or row.energy else []
        return " ".join(energy + [wording.own_penalty(shown, row)] * bool(row.penalty))

    columns = [
        *party_columns(lambda row: row.building),
        Column("Working", "working", working),
        Column("", "currency", currency),
        money_column("Energy", "energy_amount", lambda row: row.energy, currency),
        money_column("Penalty", "penalty_amount", lambda row: row.penalty, currency),
        Column(
            "Share, %",
            "owner_share_pct",
            lambda row: float(row.owner_share_pct),
            lambda row: f"{float(row.owner_share_pct):g}",
        ),
        money_column(
            "To the owner", "owner_amount", lambda row: row.owner_energy + row.owner_penalty, currency
        ),
        *about,
    ]
    return Table("money", "Money", columns, deliveries, page_size=PRINTED_ROWS)


def total_table(shown: Settlement, about: list[Column]) -> Table:
    columns = [*_interval_columns(shown.event.timezone), *about]
    return Table("totals", "Interval by interval, in total", columns, shown.intervals, page_size=PRINTED_ROWS)


def interval_table(deliveries: list[Delivery], zone: str, about: list[Column]) -> Table:
    rows = [row | {"building": each.building} for each in deliveries for row in each.intervals]
    columns = [*party_columns(itemgetter("building")), *_interval_columns(zone), *about]
    return Table("intervals", "Interval by interval", columns, rows, page_size=PRINTED_ROWS)


def day_table(deliveries: list[Delivery]) -> Table:
    rows = [
        day | {"building": each.building}
        for each in deliveries
        if each.baseline
        for day in each.baseline.working.get("days", [])
    ]
    columns = [
        *party_columns(itemgetter("building")),
        Column("Day", "day", lambda row: date.fromisoformat(row["day"])),
        precise_column("Load in the event's hours, kW", "event_hours_kw", itemgetter("event_hours_kw")),
        Column("Weight, %", "weight_pct", lambda row: 100 * row["weight"] or None),
        Column("Why it was skipped", "reason", itemgetter("reason")),
    ]
    return Table("days", "The days behind the baseline", columns, rows, "There is no baseline.", PRINTED_ROWS)


def _interval_columns(zone: str) -> list[Column]:
    def counted(row: Any) -> str:
        return f"{row['minutes']}" + f" ({row['missing_minutes']} missing)" * bool(row["missing_minutes"])

    return [
        Column("From", "start", lambda row: local(datetime.fromisoformat(row["start"]), zone)),
        Column("Minutes", "minute_count", itemgetter("minutes"), counted),
        Column("", "missing_minute_count", itemgetter("missing_minutes")),
        *(
            precise_column(f"{name}, kW", f"{key}_kw", itemgetter(f"{key}_kw"))
            for key, name in _INTERVAL_KW.items()
        ),
    ]
