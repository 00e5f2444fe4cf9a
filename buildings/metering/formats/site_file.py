"""A site's meter file: tidy, with a column for each series, or any export of its total load."""

from collections.abc import Sequence
from dataclasses import dataclass

from buildings.errors import InputError
from buildings.metering.formats.channels import Channel
from buildings.metering.formats.export import Export
from buildings.metering.formats.folder import Site
from buildings.metering.formats.named_columns import NamedColumn, find_columns, read_column, without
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
    left_out: list[str]


def read_site_file(site: Site, plain_columns: Sequence[NamedColumn | str] = ()) -> SiteReadings:
    """`plain_columns` are others to read too, where the file has them. A bare name's numbers stay as they are."""
    columns = [NamedColumn(each, "") if isinstance(each, str) else each for each in plain_columns]
    wanted = {column.name: column for column in columns}
    try:
        export = Export.at(site.path, site.options)
        named = find_columns(export, wanted)
        rest = without(export, named)
        tidy = tidy_channels(rest)
        readings = {
            column: rest.read_channels([channel], weather=column == "temp_c")
            for column, channel in tidy.items()
        }
        left_out = [each.name for each in rest.channels if tidy and each not in tidy.values()]
        if rest.channels and not tidy:
            readings["kw"] = rest.read()
        readings |= {name: read_column(export, wanted[name], channels) for name, channels in named.items()}
    except Question as question:
        choices = ", ".join(question.choices[:12])
        raise InputError(
            f"{question.problem} Settle it in a column {question.option} of sites.csv, with one of: {choices}."
        ) from None
    except BadRow as error:
        raise InputError(
            str(error).replace("--skip-bad-rows", "yes in a column skip_bad_rows of sites.csv")
        ) from None
    warnings = list(dict.fromkeys(text for reading in readings.values() for text in reading.warnings))
    if left_out:
        warnings.append(f"these columns are not imported: {', '.join(left_out)}.")
    assumptions = list(dict.fromkeys(text for reading in readings.values() for text in reading.assumptions))
    series = {column: reading.series for column, reading in readings.items()}
    return SiteReadings(series, assumptions, warnings, left_out)


def tidy_channels(export: Export) -> dict[str, Channel]:
    """Return a tidy file's channels by column, or nothing for any other file."""
    found = {
        TIDY_COLUMNS[fold(each.name)]: each for each in export.channels if fold(each.name) in TIDY_COLUMNS
    }
    is_one_meter = len(found) == sum(fold(each.name) in TIDY_COLUMNS for each in export.channels)
    has_load = bool({"kw", "w"} & set(found)) or len(found) == len(export.channels)
    return found if is_one_meter and has_load and not export.options.channel else {}
