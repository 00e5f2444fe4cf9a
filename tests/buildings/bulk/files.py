"""Small meter files, and what became of them."""

from buildings.metering import blocks
from tests.factories import DAY, NOW

HOURS = [f"2025-06-10 {hour:02}:00" for hour in range(6)]


def one_meter(kw=10, header="timestamp,kw"):
    return "\n".join([header, *(f"{hour},{kw}" for hour in HOURS)]) + "\n"


def many_meters(**kw_by_id):
    rows = (f"{meter},{hour},{kw}" for meter, kw in kw_by_id.items() for hour in HOURS)
    return "\n".join(["Meter ID,Start,kW", *rows]) + "\n"


def stored(building, kind="total"):
    return blocks.read(building.meters.filter(kind=kind, is_estimate=False).first(), NOW - 9 * DAY, NOW)
