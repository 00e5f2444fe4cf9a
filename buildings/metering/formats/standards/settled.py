"""Options that a format settles for itself, and what is said when they are given all the same."""

from buildings.metering.formats.assembly import settle_unit
from buildings.metering.formats.options import Options
from buildings.metering.formats.report import Report, quoted


def require_load(weather: bool, report: Report) -> None:
    if weather:
        raise report.error("it holds meter readings and no temperatures. Leave out --weather.")


def require_weather(weather: bool, report: Report) -> None:
    if not weather:
        raise report.error("it holds temperatures and no load. Read it as weather, with --weather.")


def ignore_options(options: Options, report: Report, *names: str) -> None:
    for name in names:
        if value := getattr(options, name):
            report.warn(f"--{name} {value} has no effect, since the format settles it.")


def unit_of_other(quantity: str, name: str, options: Options, report: Report) -> str:
    """Return the unit for a channel that is not electric load. Only a person can make it one."""
    if not options.unit:
        raise report.error(f"{quoted(name)} holds {quantity}, not electric load. Choose another --channel.")
    unit = settle_unit("", name, options, report, weather=False)
    report.warn(f"{quoted(name)} holds {quantity}, but it is read as {unit}, as asked.")
    return unit
