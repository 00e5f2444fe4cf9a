"""A preview in words, figures, charts and tables."""

from datetime import timedelta
from operator import itemgetter
from typing import Any

from buildings.imports.models import Upload
from buildings.imports.previews import ROWS_LISTED, MeterPreview, Preview
from buildings.imports.wording import plain, zone_used
from buildings.metering.formats.units import TEMPERATURE_UNITS
from buildings.metering.models import OTHER_WEATHER, PLANT_KINDS, Meter
from forecasting.series.grid import from_minute
from portal.charts.controls import amount
from portal.charts.preview import average_day_chart, preview_chart
from portal.ui.formatting import counted, duration, local, number, power, when
from portal.ui.tables import Column, Table
from portal.ui.verdicts import Verdict
from portal.views.imports.common import days_between

_CHANNELS_NAMED = 6
_MEGAWATT_HOURS_FROM_KWH = 100_000


def preview_context(upload: Upload, preview: Preview) -> dict[str, Any]:
    zone, main = upload.building.timezone, preview.meters[0]
    # A wide file has dozens of columns, so most get a row and not a chart.
    listed = [meter for meter in preview.meters if meter.kind in (*PLANT_KINDS, *OTHER_WEATHER)]
    charted = [meter for meter in preview.meters if meter.kind not in (*PLANT_KINDS, *OTHER_WEATHER)]
    meters = [_meter(upload, meter, zone) for meter in charted or [main]]
    tables = {table.name: table for meter in meters for table in (meter["gaps"], meter["changes"])}
    return tables | {
        "preview": preview,
        "verdict": _verdict(upload, preview, zone),
        "figures": _figures(main, len(preview.meters)),
        "facts": _facts(preview, zone),
        "meters": meters,
        "other_columns": _column_table(listed),
        "average_day": average_day_chart(main, zone),
        "warnings": [*preview.doubts, *map(plain, preview.warnings)],
        "assumptions": [plain(text) for text in preview.assumptions],
    }


def _verdict(upload: Upload, preview: Preview, zone: str) -> Verdict:
    start, end = min(each.start for each in preview.meters), max(each.end for each in preview.meters)
    count = sum(meter.count for meter in preview.meters)
    held = f"{counted(count, 'reading')}, {days_between(from_minute(start), from_minute(end), zone)}."
    if not preview.news_count:
        if upload.replaces_id:
            return Verdict(
                "unknown", "This is how it was read", f"{held} Correct it below, and preview it again."
            )
        return Verdict("unknown", "Nothing in this file is new", f"{held} All are stored already.")
    if preview.doubts:
        return Verdict("warn", "This does not fit the meter's history", f"{held} Nothing is saved yet.")
    if preview.changed_count and not upload.replaces_id:
        headline = f"This would change {counted(preview.changed_count, 'stored reading')}"
        return Verdict("warn", headline, f"{held} Nothing is saved yet.")
    if preview.warnings:
        headline = f"Ready, with {counted(len(preview.warnings), 'warning')}"
        return Verdict("warn", headline, f"{held} Nothing is saved yet.")
    return Verdict("good", "Ready to import", f"{held} Nothing is saved yet.")


def _figures(meter: MeterPreview, column_count: int) -> list[tuple[str, str, str]]:
    complete_pct = 100 * (1 - meter.missing_minutes / (meter.end - meter.start))
    missing = f"{_length(meter.missing_minutes)} missing, {int(complete_pct * 10) / 10:g}% complete"
    gaps = (
        ("Gaps", f"{meter.gap_count:,}", missing)
        if meter.gap_count
        else ("Gaps", "None", "No reading is missing")
    )
    if meter.kind == Meter.Kind.TEMPERATURE:
        size = [
            ("Mean", f"{number(meter.mean)} °C", ""),
            ("Warmest", f"{number(meter.highest)} °C", f"Coldest {number(meter.lowest)} °C"),
        ]
    elif not meter.is_load:
        size = [
            ("Mean", amount(meter.mean, meter.stored_unit), meter.name),
            ("Highest", amount(meter.highest, meter.stored_unit), f"Lowest {amount(meter.lowest)}"),
        ]
        if meter.kind == Meter.Kind.CONTROL:  # Between two changes nothing is missing.
            gaps = ("Columns", f"{column_count:,}", "Each is listed below")
    else:
        size = [
            ("Total", _energy(meter.total_kwh), f"{power(meter.mean)} on average"),
            ("Peak", power(meter.highest), f"Lowest {power(meter.lowest)}"),
        ]
    overlap = f"{meter.changed_count:,} changed, {meter.same_count:,} as stored"
    is_all_new = meter.added_count == meter.count
    return [*size, gaps, ("New readings", f"{meter.added_count:,}", "No overlap" if is_all_new else overlap)]


def _facts(preview: Preview, zone: str) -> list[tuple[str, str, bool]]:
    """Return each one's name and value, and whether it was remembered."""
    meters = preview.meters
    units = [_unit(each) for each in meters if each.unit]
    channels = ", ".join(meter.channel for meter in meters[:_CHANNELS_NAMED])
    if len(meters) > _CHANNELS_NAMED:
        channels += f" and {len(meters) - _CHANNELS_NAMED:,} more"
    register = ", as a running total" * meters[0].is_register
    intervals = sorted({minutes for meter in meters for minutes in meter.interval_minutes})
    start, end = min(meter.start for meter in meters), max(meter.end for meter in meters)
    return [
        ("Format", preview.format, False),
        ("Channel", channels, "channel" in preview.remembered),
        ("Unit", ", ".join(dict.fromkeys(units)) + register, "unit" in preview.remembered),
        (
            "Time zone",
            zone_used(preview.timezone, preview.assumptions),
            "timezone" in preview.remembered,
        ),
        ("Interval", f"{' or '.join(map(str, intervals[:6]))} min", False),
        ("From", when(local(from_minute(start), zone)), False),
        ("Until", when(local(from_minute(end), zone)), False),
    ]


def _meter(upload: Upload, meter: MeterPreview, zone: str) -> dict[str, Any]:
    is_load, title = meter.is_load, str(upload.appliance or meter.name or Meter.Kind(meter.kind).label)
    unit = meter.shown_unit or "value"
    suffix = {"kW": "kw", "°C": "c"}.get(unit, "value")
    start = Column("From", "start", lambda row: local(from_minute(row[0]), zone))
    gap_columns = [start, Column("Length", "minutes", itemgetter(1), lambda row: _length(row[1]))]
    change_columns = [
        start,
        Column(f"Stored now, {unit}", f"stored_{suffix}", itemgetter(1)),
        Column(f"In this file, {unit}", f"new_{suffix}", itemgetter(2)),
    ]
    energy = f", from {_energy(meter.changed_from_kwh)} to {_energy(meter.changed_to_kwh)} in all" * is_load
    gaps = [] if meter.kind == Meter.Kind.CONTROL else meter.gaps
    is_averaged = meter.chart_minutes > meter.interval_minutes[0]
    return {
        "kind": meter.kind,
        "title": title,
        "figure": preview_chart(meter, zone),
        "note": f"Each point is the mean of {_length(meter.chart_minutes)}." if is_averaged else "",
        "gaps": Table(f"gaps-{meter.kind}", f"{title}: gaps", gap_columns, gaps, page_size=5, folds=False),
        "gaps_note": f"{_first('longest', meter.gap_count)} A gap erases nothing that is stored.",
        "changes": Table(
            f"changes-{meter.kind}", f"{title}: what would change", change_columns, meter.changes, page_size=5
        ),
        "changes_note": (
            f"{counted(meter.changed_count, 'reading')}{energy}. {_first('largest', meter.changed_count)} "
            "Frozen schedules stay as they are."
        ),
    }


def _column_table(meters: list[MeterPreview]) -> Table:
    def span(meter: MeterPreview) -> str:
        return f"{amount(meter.lowest)} to {amount(meter.highest, meter.stored_unit)}"

    def kind(meter: MeterPreview) -> str:
        return meter.kind.capitalize() if meter.kind in PLANT_KINDS else "Weather"

    columns = [
        Column("Column", "channel"),
        Column("Goes to", "name"),
        Column("Kind", "kind", kind),
        Column("Read as", "unit", _unit),
        Column("Values", "values", span),
        Column("New", "added_count"),
        Column("Changed", "changed_count"),
        Column("As stored", "same_count"),
    ]
    return Table("columns", "Controls, zones and other weather", columns, meters)


def _unit(meter: MeterPreview) -> str:
    return f"°{meter.unit}" if meter.unit in TEMPERATURE_UNITS else meter.unit


def _first(order: str, count: int) -> str:
    return f"The {ROWS_LISTED} {order} are listed." if count > ROWS_LISTED else f"The {order} come first."


def _length(minutes: int) -> str:
    return duration(timedelta(minutes=minutes))


def _energy(kwh: float) -> str:
    return f"{number(kwh / 1000)} MWh" if abs(kwh) >= _MEGAWATT_HOURS_FROM_KWH else f"{number(kwh)} kWh"
