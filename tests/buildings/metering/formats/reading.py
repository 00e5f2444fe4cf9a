from buildings.metering.formats.export import Export
from buildings.metering.formats.options import Options


def read(content, timezone="Europe/Berlin", **options):
    content = content if isinstance(content, bytes) else content.encode()
    return Export.of(content, "meter.csv", Options(timezone, **options)).read()


def rows(content, timezone="Europe/Berlin", **options):
    """Return each reading as its start in UTC, its minutes and its kW."""
    series = read(content, timezone, **options).series
    return list(
        zip(
            series.index.strftime("%Y-%m-%d %H:%M"),
            series.minutes.tolist(),
            series.values.round(9).tolist(),
            strict=True,
        )
    )


def table(*lines):
    return "\n".join(lines) + "\n"
