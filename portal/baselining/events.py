"""An events file: `start,end`, and perhaps `site`."""

from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from buildings.metering.formats.folder import Site
from buildings.metering.formats.listing import Table, read_table
from buildings.metering.formats.report import quoted
from buildings.metering.limits import EARLIEST, LATEST
from forecasting.baselines.answers import LONGEST_EVENT
from forecasting.series.grid import Period


def read_events(path: Path, sites: Sequence[Site]) -> dict[str, list[Period]]:
    """Return each site's events in order. A row without a site is for all of them."""
    table = read_table(path, "start", "end")
    by_id = {site.site: site for site in sites}
    events: dict[str, set[Period]] = {site: set() for site in by_id}
    for row in range(len(table.line_numbers)):
        named = table.columns["site"][row] if "site" in table.columns else ""
        if named and named not in by_id:
            raise table.error(
                row, f"sites.csv has no site {quoted(named)}. Check the id, or leave it blank for all."
            )
        for site in [by_id[named]] if named else sites:
            start, end = (_moment(table, row, column, site.timezone) for column in ("start", "end"))
            if end <= start:
                raise table.error(row, "the event does not end after it starts. Check both times.")
            if end - start > LONGEST_EVENT:
                raise table.error(row, "the event lasts over 24 hours. List each day's part by itself.")
            events[site.site].add((start, end))
    return {site: sorted(periods) for site, periods in events.items()}


def _moment(table: Table, row: int, column: str, timezone: str) -> datetime:
    text = table.columns[column][row]
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise table.error(row, f"{quoted(text)} is not a time. Write it like 2026-07-16T14:00.") from None
    if not EARLIEST.year <= moment.year < LATEST.year or moment.second or moment.microsecond:
        raise table.error(row, f"{text} is not a whole minute from {EARLIEST.year} to {LATEST.year}.")
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=ZoneInfo(timezone))
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            raise table.error(row, f"the clocks change at {text} in {timezone}. Write it with its offset.")
    return moment.astimezone(UTC)
