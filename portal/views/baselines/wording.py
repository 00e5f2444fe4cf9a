"""Methods, their parameters and their figures in plain words."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from buildings.baselines.working import parameters_of
from forecasting.baselines.methods import METHODS
from portal.ui.formatting import UNKNOWN, is_unknown, local, when

_DESCRIPTIONS = {
    "temperature-regression": "Load as a curve of outdoor temperature",
    "svr": "Support vector regression on the hour and recent temperature",
    "tree": "One regression tree on calendar and weather",
    "pruned-tree": "One regression tree, pruned by cross-validation",
    "forest": "A random forest on calendar and weather",
    "boosted": "Boosted trees on calendar and weather",
    "model-tree": "An M5 tree with a linear model in each leaf",
    "lagged-forest": "A random forest on earlier loads and weather",
    "before": "Flexdesk's own, from the hours before the event",
    "around": "Flexdesk's own, from the hours before and after the event",
}
_MINUS = "\N{MINUS SIGN}"


def name_of(method: str) -> str:
    return "Programme's rule" if method.startswith("programme") else method


def description_of(method: str, parameters: Mapping[str, Any]) -> str:
    return _DESCRIPTIONS.get(method) or parameters.get("description", "")


def is_altered(method: str, parameters: Mapping[str, Any]) -> bool:
    return method in METHODS and parameters != parameters_of(METHODS[method])


def period_in_words(start: datetime, end: datetime, zone: str) -> str:
    first, last = local(start, zone), local(end, zone)
    assert first
    assert last
    if (first.date(), first.utcoffset()) != (last.date(), last.utcoffset()):
        return f"{when(first)} to {when(last)}"
    return f"{when(first).rsplit(' ', 1)[0]} to {last:%H:%M %Z}"


def exact(value: float | None, decimals: int | None = None, *, signed: bool = False) -> str:
    """Keep enough digits for a sum to be checked by hand."""
    if value is None or is_unknown(value):
        return UNKNOWN
    decimals = (3 if abs(value) < 1 else 2) if decimals is None else decimals
    return f"{value:{'+' * signed}z,.{decimals}f}".replace("-", _MINUS)


def percent(value: float | None, *, signed: bool = False) -> str:
    return UNKNOWN if is_unknown(value) else f"{exact(value, 2, signed=signed)}%"
