"""A portfolio folder: `sites.csv` and a meter file for each site."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from django.core.exceptions import ValidationError

from buildings.errors import InputError
from buildings.metering.formats.listing import Table, read_table
from buildings.metering.formats.options import OPTION_CHOICES, Options
from buildings.portfolio.validators import validate_site, validate_timezone


@dataclass(frozen=True)
class Site:
    site: str
    path: Path
    timezone: str
    name: str = ""
    country: str = ""
    subdivision: str = ""
    use: str = ""
    latitude: float | None = None
    longitude: float | None = None
    choices: Mapping[str, str] = field(
        default_factory=dict
    )  # From the columns that are named as Options are.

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


def _site(table: Table, row: int, folder: Path) -> Site:
    def text(column: str, validate: Callable[[str], None] | None = None) -> str:
        cell = table.columns[column][row] if column in table.columns else ""
        try:
            if validate:
                validate(cell)
        except ValidationError as error:
            raise table.error(row, error.messages[0]) from None
        return cell

    def degrees(column: str, limit: int) -> float | None:
        if not (cell := text(column)):
            return None
        try:
            if abs(angle := float(cell.replace(",", "."))) <= limit:
                return angle
        except ValueError:
            pass
        raise table.error(row, f"the {column} {cell!r} is not a number from -{limit} to {limit}.")

    site, path = text("site", validate_site), folder / text("file")
    if not path.is_file():
        raise table.error(row, f"there is no file {text('file')!r} in {folder}. Check the name.")
    choices = {option: text(option) for option in OPTION_CHOICES if text(option)}
    try:
        Options.from_text("UTC", choices)
    except InputError as error:
        raise table.error(row, str(error)) from None
    return Site(
        site=site,
        path=path,
        timezone=text("timezone", validate_timezone),
        name=text("name"),
        country=text("country").upper(),
        subdivision=text("subdivision"),
        use=text("use"),
        latitude=degrees("latitude", 90),
        longitude=degrees("longitude", 180),
        choices=choices,
    )
