"""A site's meter file: tidy, with a column for each series, or any export of its total load."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from buildings.errors import InputError
from buildings.metering.formats.channels import Channel, Reading
from buildings.metering.formats.export import Export
from buildings.metering.formats.folder import Site
from buildings.metering.formats.options import Question
from buildings.metering.formats.report import BadRow
from buildings.metering.formats.words import fold
from forecasting.series.intervals import IntervalSeries

TIDY_COLUMNS = {"kw": "kw", "w": "w", "flexible kw": "flexible_kw", "temp c": "temp_c"}


@dataclass(frozen=True)
class SiteReadings:
    columns: dict[str, IntervalSeries]  # By the names of a tidy file; in kW, even for `w`, or °C.
    assumptions: list[str]
    warnings: list[str]


def read_site_file(site: Site, plain_columns: Sequence[str] = ()) -> SiteReadings:
    """`plain_columns` are others of a tidy file to read too, as the numbers that they hold."""
    try:
        export = Export.at(site.path, site.options)
        tidy = tidy_channels(export)
        if tidy or not export.channels:
            readings = _tidy_readings(export, tidy, plain_columns)
            present = [channel.name for channel in export.channels if channel.name in plain_columns]
            return replace(readings, columns=readings.columns | _plain_numbers(site, present))
        reading = export.read()
    except Question as question:
        choices = ", ".join(question.choices[:12])
        raise InputError(
            f"{question.problem} Settle it in a column {question.option} of sites.csv, with one of: {choices}."
        ) from None
    except BadRow as error:
        raise InputError(
            str(error).replace("--skip-bad-rows", "yes in a column skip_bad_rows of sites.csv")
        ) from None
    return SiteReadings({"kw": reading.series}, reading.assumptions, reading.warnings)


def _plain_numbers(site: Site, columns: list[str]) -> dict[str, IntervalSeries]:
    if not columns:
        return {}
    export = Export.at(site.path, replace(site.options, unit="kW"))  # The one unit that is not converted.
    return {each.name: each.read(False).series for each in export.channels if each.name in columns}


def tidy_channels(export: Export) -> dict[str, Channel]:
    """Return a tidy file's channels by column, or nothing for any other file."""
    found = {
        TIDY_COLUMNS[fold(each.name)]: each for each in export.channels if fold(each.name) in TIDY_COLUMNS
    }
    is_one_meter = len(found) == sum(fold(each.name) in TIDY_COLUMNS for each in export.channels)
    has_load = bool({"kw", "w"} & set(found)) or len(found) == len(export.channels)
    return found if is_one_meter and has_load and not export.options.channel else {}


def _tidy_readings(
    export: Export, channels: dict[str, Channel], plain_columns: Sequence[str]
) -> SiteReadings:
    readings: dict[str, Reading] = {
        column: export.read_channels([channel], weather=column == "temp_c")
        for column, channel in channels.items()
    }
    warnings = list(dict.fromkeys(text for reading in readings.values() for text in reading.warnings))
    untidy = [each.name for each in export.channels if each not in channels.values()]
    if others := [name for name in untidy if name not in plain_columns]:
        warnings.append(f"these columns are not imported: {', '.join(others)}.")
    assumptions = list(dict.fromkeys(text for reading in readings.values() for text in reading.assumptions))
    return SiteReadings(
        {column: reading.series for column, reading in readings.items()}, assumptions, warnings
    )
