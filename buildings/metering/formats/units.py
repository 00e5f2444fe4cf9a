"""Units: finding them in text, and converting to mean kW or °C."""

import re

from buildings.errors import InputError
from buildings.metering.formats.words import fold
from forecasting.series.grid import Floats, Ints

POWER_KW = {"W": 0.001, "kW": 1.0, "MW": 1000.0}
ENERGY_KWH = {"Wh": 0.001, "kWh": 1.0, "MWh": 1000.0}
LOAD_UNITS = ("kWh", "kW", "Wh", "W", "MWh", "MW")
TEMPERATURE_UNITS = ("C", "F")

_LOAD = re.compile(
    r"(?:(?<![^\W\d])|(?=kwh))(?:(k|m|kilo|mega) ?)?(?:w|watts?|vatios?)"
    r"( ?(?:h|hrs?|hours?|heures?|stunden?|uur|horas?))?( h)?(?![^\W\d])"
)
_TEMPERATURE = re.compile(r"(?:^|° ?| |deg ?|degrees )(?:(c)(?:elsius)?|(f)(?:ahrenheit)?)(?: |$)")


def load_units_in(text: str) -> list[str]:
    units = []
    for prefix, hours, per_hour in _LOAD.findall(fold(text)):
        unit = {"": "W", "k": "kW", "m": "MW"}[prefix[:1]] + ("h" if hours and not per_hour else "")
        units.append(unit)
    # Beside a longer unit, a lone W is more likely a name.
    return list(dict.fromkeys([unit for unit in units if unit != "W"] or units))


def load_unit_in(text: str) -> str:
    """Return the one unit of power or energy that the text names, or a blank."""
    units = load_units_in(text)
    return units[0] if len(units) == 1 else ""


def temperature_unit_in(text: str) -> str:
    match = _TEMPERATURE.search(fold(text))
    return (match[1] or match[2]).upper() if match else ""


def is_only_a_unit(text: str) -> bool:
    return bool(_LOAD.fullmatch(fold(text)) or _TEMPERATURE.fullmatch(fold(text)))


def stated_unit(text: str, *, weather: bool) -> str:
    """Return the usual spelling of a unit that a person gave."""
    unit = temperature_unit_in(text) if weather else load_unit_in(text)
    if not unit or not is_only_a_unit(text):
        choices = ", ".join(TEMPERATURE_UNITS if weather else LOAD_UNITS)
        raise InputError(
            f"{text!r} is not a unit of {'temperature' if weather else 'load'}. Use one of {choices}."
        )
    return unit


def to_kw(values: Floats, unit: str, minutes: Ints) -> Floats:
    return values * POWER_KW[unit] if unit in POWER_KW else values * ENERGY_KWH[unit] * (60 / minutes)


def to_celsius(values: Floats, unit: str) -> Floats:
    return (values - 32) / 1.8 if unit == "F" else values
