"""Frozen settings that check their own fields, and go to and from JSON."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import MISSING, dataclass, fields
from datetime import date, time
from decimal import Decimal, InvalidOperation
from types import UnionType
from typing import Any, Literal, Self, get_args, get_origin, get_type_hints

_WANTED = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    str: "text",
    date: "a date such as 2025-12-24",
    time: "a time of day such as 14:00",
    Decimal: "a number",
}


class InvalidRule(ValueError):
    """The message names the field, and what it should hold."""


def require(holds: object, message: str) -> None:
    if not holds:
        raise InvalidRule(message)


@dataclass(frozen=True)
class Editable:
    def __post_init__(self) -> None:
        for name, hint in get_type_hints(type(self)).items():
            object.__setattr__(self, name, _read(hint, getattr(self, name), name))
        self.check()

    def check(self) -> None:
        """Raise InvalidRule unless the fields, each of the right type, make sense together."""

    def to_json(self) -> dict[str, Any]:
        """Defaults are written too, so that a stored version keeps its meaning if they change."""
        return {field.name: _written(getattr(self, field.name)) for field in fields(self)}

    @classmethod
    def from_json(cls, data: object) -> Self:
        """Take what `json.loads` gives. A misspelt field is refused, or it would silently do nothing."""
        if not isinstance(data, Mapping):
            raise InvalidRule(f"Expected named fields in braces, not {data!r}.")
        names = [field.name for field in fields(cls)]
        for name in data:
            require(name in names, f"There is no field {name!r}. Use {', '.join(names)}.")
        for field in fields(cls):
            require(field.name in data or field.default is not MISSING, f"{field.name} is missing.")
        return cls(**data)


def _read(hint: Any, value: Any, name: str) -> Any:
    origin, options = get_origin(hint), get_args(hint)
    if origin is UnionType:
        return None if value is None else _read(options[0], value, name)
    if origin is Literal:
        require(value in options, f"{name} must be one of {', '.join(options)}, not {value!r}.")
        return value
    if origin is tuple:
        require(isinstance(value, list | tuple), f"{name} must be a list, not {value!r}.")
        return tuple(_read(options[0], item, f"{name}[{place}]") for place, item in enumerate(value))
    if not issubclass(hint, Editable):
        return _plain(hint, value, name)
    try:
        return value if isinstance(value, hint) else hint.from_json(value)
    except InvalidRule as error:
        raise InvalidRule(f"In {name}: {error}") from None


def _plain(kind: type, value: Any, name: str) -> Any:
    with suppress(ValueError, OverflowError, InvalidOperation):
        if kind is date and isinstance(value, str):
            value = date.fromisoformat(value)
        elif kind is time and isinstance(value, str) and not time.fromisoformat(value).tzinfo:
            value = time.fromisoformat(value)
        elif kind is Decimal and type(value) in (str, int, float) and Decimal(str(value)).is_finite():
            value = Decimal(str(value))
        elif kind is float and type(value) is int:
            value = float(value)
    is_right = type(value) is kind and (not isinstance(value, float) or math.isfinite(value))
    require(is_right, f"{name} must be {_WANTED[kind]}, not {value!r}.")
    return value


def _written(value: Any) -> Any:
    if isinstance(value, Editable):
        return value.to_json()
    if isinstance(value, tuple):
        return [_written(item) for item in value]
    if isinstance(value, Decimal):  # As text, so that no reader turns it into a float.
        return str(value)
    return value.isoformat() if isinstance(value, date | time) else value
