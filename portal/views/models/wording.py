"""How the two model pages put figures and states into words."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.utils.html import format_html
from django.utils.safestring import SafeString

from buildings.forecasts.models import Trust
from buildings.forecasts.reports import Status
from forecasting.load.history import WeatherUse
from forecasting.load.models import DEFAULT_MODEL
from forecasting.trust.tally import Tally
from portal.ui.formatting import UNKNOWN, number, power
from portal.ui.tables import Column

TONES = {
    Status.FALLBACK: "warn",
    Status.DRIFTING: "warn",
    Status.BEHIND: "warn",
    Status.OVERCONFIDENT: "warn",
    Status.SOUND: "good",
    Status.UNPROVEN: "unknown",
}
WEATHER = {
    WeatherUse.FORECAST.value: "Weather forecast",
    WeatherUse.RECENT.value: "Recent temperatures only",
    WeatherUse.NONE.value: "No weather",
}
_BAR_PIXELS, _BAR_FULL_RATIO = 60, 1.5


@dataclass(frozen=True)
class NumberColumn(Column):
    """Aligned as a number, whatever its unit."""

    @property
    def is_numeric(self) -> bool:
        return True


def percent_column(heading: str, field: str, value: Callable[[Any], float]) -> Column:
    return NumberColumn(heading, field, value, lambda row: percent(value(row)))


def percent(value_pct: float) -> str:
    return UNKNOWN if math.isnan(value_pct) else f"{number(value_pct)}%"


def times(ratio: float | None) -> str:
    return UNKNOWN if ratio is None or math.isnan(ratio) else f"{ratio:,.2f}\N{MULTIPLICATION SIGN}"


def beside_persistence(ratio: float) -> str:
    if abs(ratio - 1) < 0.005:
        return "the same error as persistence"
    return f"{abs(1 - ratio):,.0%} {'less' if ratio < 1 else 'more'} error than persistence"


def ratio_cell(ratio: float) -> str:
    """The figure, and a bar with a mark where persistence stands."""
    if math.isnan(ratio):
        return UNKNOWN
    return format_html(
        '<svg class="ratio {tone}" width="{full}" height="12" aria-hidden="true">'
        '<rect y="3" width="{full}" height="6" rx="3"/><rect y="3" width="{length}" height="6" rx="3"/>'
        '<path d="M{mark} 0v12"/></svg>{text}',
        tone="warn" if ratio > 1 else "info",
        full=_BAR_PIXELS,
        length=round(_BAR_PIXELS * min(ratio / _BAR_FULL_RATIO, 1)),
        mark=round(_BAR_PIXELS / _BAR_FULL_RATIO),
        text=times(ratio),
    )


def toned_badge(word: str, tone: str) -> SafeString:
    return format_html('<span class="badge {}">{}</span>', tone, word)


def chosen_by(trust: Trust) -> str:
    if trust.is_pinned:
        return "Pinned"
    return "Default" if trust.model == DEFAULT_MODEL else "Selected"


def headline_figures(served: Tally, persistence: Tally, *, of: str = "") -> list[tuple[str, str, str]]:
    """Return the name, the figure and a remark of each."""
    tails = f"{percent(served.below_band_pct)} below, {percent(served.above_band_pct)} above; aim 80%"
    return [
        (f"Mean error {of}".strip(), power(served.mae_kw), f"Persistence: {power(persistence.mae_kw)}"),
        ("Over-prediction", percent(served.mope_pct), f"Persistence: {percent(persistence.mope_pct)}"),
        ("Under-prediction", percent(served.mupe_pct), f"Persistence: {percent(persistence.mupe_pct)}"),
        ("Within the band", percent(served.coverage_pct), tails),
    ]
