"""The tables of what has served a meter, and on whose word."""

from buildings.forecasts.models import FallbackPeriod
from buildings.metering.models import Meter
from portal.ui import cells
from portal.ui.formatting import local, when
from portal.ui.tables import Column, Table, time_column
from portal.views.models.wording import WEATHER

_ROWS = 6


def fallback_columns() -> list[Column]:
    def ended_at(period: FallbackPeriod) -> object:
        return local(period.ended_at, period.meter.building.timezone)

    def until(period: FallbackPeriod) -> str:
        return when(local(period.ended_at, period.meter.building.timezone)) if period.ended_at else "Ongoing"

    return [
        Column("", "meter"),
        Column("Reason", "reason", show=lambda row: cells.with_detail(row.reason.capitalize(), row.detail)),
        Column("", "detail"),
        time_column("From", "started_at", lambda row: row.meter.building.timezone),
        Column("Until", "ended_at", ended_at, until),
    ]


def fallback_table(meter: Meter) -> Table:
    periods = meter.fallback_periods.order_by("-started_at", "-pk")
    return Table(
        "fallbacks", "Fallback history", fallback_columns(), periods, "Fallback has never been needed.", _ROWS
    )


def pin_table(meter: Meter) -> Table:
    columns = [
        Column("Choice", "choice", str),
        Column("Why", "reason"),
        Column("By", "made_by"),
        time_column("When", "made_at", lambda pin: meter.building.timezone),
    ]
    return Table(
        "pins",
        "Staff\N{RIGHT SINGLE QUOTATION MARK}s choices",
        columns,
        meter.pins.select_related("made_by"),
        page_size=_ROWS,
    )


def selection_table(meter: Meter) -> Table:
    columns = [
        time_column("When", "made_at", lambda selection: meter.building.timezone),
        Column("Set off by", "trigger", lambda selection: selection.get_trigger_display()),
        Column("Chosen", "model"),
        Column("Why", "reason"),
    ]
    selections = meter.selections.defer("entries", "settings", "tuning_report")
    return Table("selections", "All comparisons", columns, selections, page_size=_ROWS)


def run_table(meter: Meter) -> Table:
    columns = [
        time_column("Origin", "origin", lambda run: meter.building.timezone),
        Column("Made for", "purpose", lambda run: "Gate closure" if run.at_gate else "The week ahead"),
        Column(
            "Model", "model", show=lambda run: cells.with_detail(run.model, run.fallback_reason.capitalize())
        ),
        Column("Version", "model_version"),
        Column("Weather", "weather", show=lambda run: WEATHER.get(run.weather, run.weather)),
        Column("", "fallback_reason"),
        Column("", "shadow_version"),
    ]
    fields = [
        "meter",
        "origin",
        "at_gate",
        "model",
        "model_version",
        "weather",
        "fallback_reason",
        "shadow_version",
    ]
    runs = meter.forecasts.only(*fields).order_by("-origin", "at_gate", "start")
    return Table("forecasts", "Forecasts made", columns, runs, "None has been made yet.", _ROWS)
