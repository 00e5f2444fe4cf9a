"""Creating and updating buildings from a sheet with the columns of sites.csv."""

import re
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import transaction

from buildings.audit.changes import watching
from buildings.errors import InputError
from buildings.metering.formats.folder import BUILDING_COLUMNS, NO_TIMEZONE, building_fields
from buildings.metering.formats.listing import Table, table_of
from buildings.metering.importing import add_indicative_resource
from buildings.portfolio.models import Building
from buildings.portfolio.validators import plain_id
from buildings.schedules.triggers import request_plan
from forecasting.series.calendars import check_region

MAX_BUILDINGS = 10_000
_PROBLEMS_SHOWN = 50
_SHAPE_FORECASTS = {"timezone", "country", "subdivision"}
_FORMULA_GUARD = re.compile(r"^'(?=[=+\-@])")  # Downloads add it.


class SheetError(InputError):
    """Each problem names its line."""

    def __init__(self, problems: list[str]) -> None:
        more = len(problems) - _PROBLEMS_SHOWN
        self.problems = problems[:_PROBLEMS_SHOWN] + [f"And {more:,} more lines."] * (more > 0)
        super().__init__("\n".join(["No building was changed.", *self.problems]))


@dataclass(frozen=True)
class SheetOutcome:
    created: list[str]  # Site ids.
    updated: dict[str, list[str]]  # The columns that changed, by site id.
    unchanged_count: int
    warnings: list[str]

    @property
    def counts(self) -> str:
        return f"{len(self.created):,} created, {len(self.updated):,} updated, {self.unchanged_count:,} unchanged"


def apply_sheet(content: bytes, name: str, *, now: datetime, dry_run: bool = False) -> SheetOutcome:
    """Save every row or none. A blank keeps what is stored, and a building that is not listed is left alone."""
    table = table_of(content, name, "site")
    if len(table.line_numbers) > MAX_BUILDINGS:
        raise InputError(f"{name} lists more than {MAX_BUILDINGS:,} buildings. Split it.")
    rows, problems = _read_rows(table)
    created, updated, warnings = [], {}, _warnings(table, rows)
    with transaction.atomic():
        stored = Building.objects.in_bulk([fields["site"] for fields in rows.values()], field_name="site")
        _free_meter_ids(stored, rows)
        for row, fields in rows.items():
            site = fields["site"]
            try:
                if site not in stored:
                    _create(fields)
                    created.append(site)
                elif changed := _update(stored[site], fields, now):
                    updated[site] = changed
            except ValidationError as error:
                problems[row] = str(table.error(row, _described(error)))
        if problems:
            raise SheetError([problems[row] for row in sorted(problems)])
        transaction.set_rollback(dry_run)
    return SheetOutcome(created, updated, len(rows) - len(created) - len(updated), warnings)


def _read_rows(table: Table) -> tuple[dict[int, dict[str, Any]], dict[int, str]]:
    rows: dict[int, dict[str, Any]] = {}
    problems: dict[int, str] = {}
    first_rows: dict[str, int] = {}
    for row in range(len(table.line_numbers)):
        try:
            fields = building_fields(table, row)
            if (first := first_rows.setdefault(fields["site"], row)) != row:
                problem = (
                    f"the site {fields['site']!r} is also on line {table.line_numbers[first]}. Remove one."
                )
                raise table.error(row, problem)
        except InputError as error:
            problems[row] = str(error)
            continue
        for column, tidied in (("meter_id", plain_id), ("name", _unguarded), ("use", _unguarded)):
            if column in fields:
                fields[column] = tidied(fields[column])
        rows[row] = fields
    return rows, problems


def _unguarded(text: str) -> str:
    return _FORMULA_GUARD.sub("", text)


def _warnings(table: Table, rows: dict[int, dict[str, Any]]) -> list[str]:
    unused = [column for column in table.columns if column not in BUILDING_COLUMNS]
    warnings = [f"These columns are not used: {', '.join(unused)}."] if unused else []
    for row, fields in rows.items():
        try:
            if "country" in fields:
                check_region(fields["country"], fields.get("subdivision", ""))
        except ValueError as error:
            warnings.append(str(table.error(row, str(error))))
    return warnings


def _free_meter_ids(stored: dict[str, Building], rows: dict[int, dict[str, Any]]) -> None:
    """Let one sheet move an id from one building to another, in any order of rows."""
    for fields in rows.values():
        building = stored.get(fields["site"])
        if building and building.meter_id and fields.get("meter_id", building.meter_id) != building.meter_id:
            with watching(row := Building.objects.filter(pk=building.pk)):
                row.update(meter_id="")


def _create(fields: dict[str, Any]) -> None:
    if "timezone" not in fields:
        raise ValidationError({NON_FIELD_ERRORS: NO_TIMEZONE})
    building = Building(**{"name": fields["site"]} | fields)
    building.full_clean()
    building.save()
    add_indicative_resource(building, has_flexible_meter=False)


def _update(building: Building, fields: dict[str, Any], now: datetime) -> list[str]:
    changed = [column for column, value in fields.items() if getattr(building, column) != value]
    if changed:
        for column in changed:
            setattr(building, column, fields[column])
        building.full_clean()
        building.save(update_fields=changed)
    if _SHAPE_FORECASTS.intersection(changed):
        request_plan(building, now)
    return changed


def _described(error: ValidationError) -> str:
    return " ".join(
        messages[0] if column == NON_FIELD_ERRORS else f"{column}: {messages[0]}"
        for column, messages in error.message_dict.items()
    )
