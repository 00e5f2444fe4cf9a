"""The reader's options and remarks in plain words, for people who never see a command line."""

import re
from collections.abc import Iterable

OPTION_NAMES = {
    "channel": "Channel",
    "unit": "Unit",
    "timezone": "Time zone",
    "stamp": "Each time marks",
    "date_order": "Dates are written",
    "decimal": "Decimal mark",
    "values": "Each value is",
    "clock": "The meter's clock",
    "skip_bad_rows": "Rows that cannot be read",
}
CHOICE_NAMES = {
    "unit": {
        "kWh": "kWh, energy in each interval",
        "kW": "kW, mean power",
        "Wh": "Wh, energy in each interval",
        "W": "W, mean power",
        "MWh": "MWh, energy in each interval",
        "MW": "MW, mean power",
        "C": "°C",
        "F": "°F",
    },
    "stamp": {"start": "The start of its interval", "end": "The end of its interval"},
    "date_order": {"dayfirst": "Day first, as 31/12", "monthfirst": "Month first, as 12/31"},
    "decimal": {"point": "A point, as in 1,234.5", "comma": "A comma, as in 1.234,5"},
    "values": {
        "interval": "That interval's own",
        "register": "A running total",
        "changes": "A change, which holds until the next",
    },
    "clock": {"local": "Follows summer time", "standard": "Stays on standard time all year"},
    "skip_bad_rows": {"no": "Refuse the file", "yes": "Leave them out, and list them"},
}

REMEMBERED = "Remembered from this meter's last import"

_FLAGS = [
    (r"use --stamp (start|end)", r"set “Each time marks” to the \1"),
    (r"use --clock (local or --clock )?standard", "say so under “The meter's clock”"),
    (r" with --skip-bad-rows", ""),
    (r"use --values register", "set “Each value is” to a running total"),
    (r"use --values changes", "set “Each value is” to a change"),
    (r"use --values interval", "set “Each value is” to that interval's own"),
    (r"Leave out --weather", "Say which load it measures"),
    (r"Give --unit", "Choose"),
    (r"Read it as weather, with --weather", "Say that it measures outdoor temperature"),
    (r"with --channel", "by choosing its channel"),
    (r"(?<= )--(channel|unit|stamp|decimal|values|clock|timezone)\b", r"\1"),
]
_OVERRULED_UNIT = re.compile(r"The file says (\w+), but it is read as")
_GUESSES = {"stamp": "Times mark each interval's", "decimal": "marks decimals and not thousands"}


def plain(text: str) -> str:
    for flag, words in _FLAGS:
        text = re.sub(flag, words, text)
    return text


def described(option: str, choice: str) -> str:
    name = CHOICE_NAMES.get(option, {}).get(choice) if option != "unit" else None
    return f"{OPTION_NAMES[option].lower()}: {name.lower() if name else choice}"


def overruled_unit(warnings: Iterable[str]) -> str:
    """Return the unit that the file gave for itself, if the reader was told another."""
    return next((found[1] for text in warnings if (found := _OVERRULED_UNIT.match(text))), "")


def zone_used(timezone: str, assumptions: Iterable[str]) -> str:
    """The reader names the zone that it was given only where it needed one."""
    is_named = any(timezone in text for text in assumptions if not text.startswith(REMEMBERED))
    return timezone if is_named else "As the file states"


def was_guessed(option: str, assumptions: Iterable[str]) -> bool:
    return option in _GUESSES and any(_GUESSES[option] in text for text in assumptions)
