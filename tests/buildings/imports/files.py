"""Small meter files, written for these tests."""

from buildings.metering import blocks
from tests.factories import DAY, NOW, office_load


def csv_of(series, header="Time,Power (kW)", zone="Europe/London", times=1.0):
    stamps = series.index.tz_convert(zone).strftime("%Y-%m-%d %H:%M")
    rows = (f"{stamp},{value * times:.3f}" for stamp, value in zip(stamps, series.values, strict=True))
    return "\n".join([header, *rows]).encode()


def days_csv(first, last, *, minutes=60, **how):
    """An office's load from `first` days before NOW until `last` days before."""
    return csv_of(office_load(NOW - first * DAY, NOW - last * DAY, minutes=minutes), **how)


def stored(building, kind="total"):
    meter = building.meters.filter(kind=kind, is_estimate=False).first()
    return blocks.read(meter, NOW - 2000 * DAY, NOW + 2 * DAY)
