"""A portfolio folder: `sites.csv` and a meter file for each site."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from django.core.exceptions import ValidationError

from buildings.errors import InputError
from buildings.metering.formats.listing import Table, read_table
from buildings.metering.formats.options import OPTION_CHOICES, Options
from buildings.portfolio.validators import validate_site, validate_timezone

BUILDING_COLUMNS = (
    "site",
    "timezone",
    "name",
    "meter_id",
    "country",
    "subdivision",
    "use",
    "latitude",
    "longitude",
)
NO_TIMEZONE = "it has no time zone. Give an IANA name, such as Europe/London, in the column timezone."
_ROUNDED_NUMBER = re.compile(r"\d([.,]\d+)?E\+\d+", re.IGNORECASE)


@dataclass(frozen=True)
class Site:
    site: str
    path: Path
    timezone: str
    name: str = ""
    meter_id: str = ""
    country: str = ""
    subdivision: str = ""
    use: str = ""
    latitude: float | None = None
    longitude: float | None = None
    choices: Mapping[str, str] = field(default_factory=dict)  # From the columns named in OPTION_CHOICES.

    @property
    def options(self) -> Options:
        return Options.from_text(self.timezone, self.choices)


def read_sites(folder: Path) -> list[Site]:
    if not folder.is_dir():
        raise InputError(f"There is no folder {folder}. Name the folder that holds sites.csv.")
    table = read_table(folder / "sites.csv", "site", "file", "timezone")
    sites: dict[str, Site] = {}
    for row in range(len(table.line_numbers)):
        site = _site(table, row, folder)
        if sites.setdefault(site.site, site) is not site:
            raise table.error(row, f"the site {site.site!r} is listed twice. Remove one.")
    return list(sites.values())


def building_fields(table: Table, row: int) -> dict[str, Any]:
    """Return what the row says of its building, by the names of BUILDING_COLUMNS. Blanks are left out."""
    fields: dict[str, Any] = {
        column: cell for column in BUILDING_COLUMNS if (cell := table.cell(row, column))
    }
    try:
        validate_site(fields.get("site", ""))
        if "timezone" in fields:
            validate_timezone(fields["timezone"])
    except ValidationError as error:
        raise table.error(row, error.messages[0]) from None
    if _ROUNDED_NUMBER.fullmatch(fields.get("meter_id", "")):
        raise table.error(
            row, f"a spreadsheet has rounded the meter id to {fields['meter_id']}. Format the column as text."
        )
    if "country" in fields:
        fields["country"] = fields["country"].upper()
    for column, limit in (("latitude", 90), ("longitude", 180)):
        if column in fields:
            fields[column] = _degrees(table, row, column, limit)
    return fields


def _degrees(table: Table, row: int, column: str, limit: int) -> float:
    cell = table.cell(row, column)
    with suppress(ValueError):
        if abs(angle := float(cell.replace(",", "."))) <= limit:
            return angle
    raise table.error(row, f"the {column} {cell!r} is not a number from -{limit} to {limit}.")


def _site(table: Table, row: int, folder: Path) -> Site:
    fields, file_name = building_fields(table, row), table.cell(row, "file")
    if "timezone" not in fields:
        raise table.error(row, NO_TIMEZONE)
    if not (folder / file_name).is_file():
        raise table.error(row, f"there is no file {file_name!r} in {folder}. Check the name.")
    choices = {option: cell for option in OPTION_CHOICES if (cell := table.cell(row, option))}
    try:
        Options.from_text("UTC", choices)
    except InputError as error:
        raise table.error(row, str(error)) from None
    return Site(path=folder / file_name, choices=choices, **fields)
