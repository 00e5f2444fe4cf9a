"""Parameters that staff may set: numbers whose limits are in their field's metadata."""

from dataclasses import dataclass, field, fields
from typing import Any


def setting(default: float, low: float, high: float) -> Any:
    return field(default=default, metadata={"low": low, "high": high})


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Raises ValueError, naming the parameter and its limits."""

    def __post_init__(self) -> None:
        for each in fields(self):
            value, low, high = getattr(self, each.name), each.metadata["low"], each.metadata["high"]
            kinds, noun = ((int,), "a whole number") if each.type is int else ((int, float), "a number")
            if isinstance(value, bool) or not isinstance(value, kinds) or not low <= value <= high:
                raise ValueError(f"{each.name} must be {noun} from {low} to {high}, not {value!r}.")

    def require_order(self, lesser: str, greater: str) -> None:
        if getattr(self, lesser) > getattr(self, greater):
            raise ValueError(f"{lesser} must not be more than {greater}.")
