"""A building's Model tab: how good one meter's forecast is, what makes it, and who chose that."""

from datetime import datetime
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from buildings.forecasts.reports import Report, reports, scores_up_to
from buildings.forecasts.scores import SUMMARY_DAYS
from buildings.metering.models import LOAD_KINDS, Meter
from buildings.portfolio.access import may_operate
from forecasting.series.grid import Grid, local_day
from portal.charts.accuracy import daily_error_chart
from portal.charts.load import meter_chart
from portal.ui.focus import DAY, Focus, building_focus
from portal.ui.guards import building_or_404
from portal.ui.intervals import interval_table
from portal.ui.labels import labels_of
from portal.ui.query import asked_choice
from portal.ui.responses import page
from portal.views.models import accuracy, comparison, explanation, history, wording

_FORECAST_DAYS, _ERROR_DAYS = 14, 91


@require_safe
def model(request: HttpRequest, site: str) -> HttpResponse:
    building = building_or_404(request, site)
    focus = building_focus(request, building)
    by_kind = {report.meter.kind: report for report in reports([building])}
    in_order = [by_kind[kind] for kind in LOAD_KINDS if kind in by_kind]
    context: dict[str, Any] = {"building": building, "focus": focus}
    if in_order:
        report = by_kind[asked_choice(request, "meter", by_kind, in_order[0].meter.kind)]
        meter = report.meter
        context |= {
            "reports": in_order,
            "report": report,
            "fallbacks": history.fallback_table(meter),
            "runs": history.run_table(meter),
            **_accuracy_context(report, focus),
            **_forecast_context(meter, focus),
            **_choice_context(report, focus.now, for_staff=may_operate(request.user)),
            **explanation.drivers_context(meter, focus),
            **explanation.profiles_context(meter, focus),
        }
    return page(request, "building/model.html", context)


def _accuracy_context(report: Report, focus: Focus) -> dict[str, Any]:
    last_day = min(focus.day, local_day(focus.clock, focus.zone) - DAY)
    first_day = last_day - (SUMMARY_DAYS - 1) * DAY
    scores = scores_up_to(report.meter, last_day, _ERROR_DAYS)
    recent = accuracy.Accuracy([score for score in scores if score.day >= first_day])
    grid = Grid.of_days(first_day, last_day, focus.zone, 60)
    return {
        "labels": labels_of(report.meter.building.schedules.all(), grid),
        "verdict": accuracy.verdict_of(report),
        "figures": wording.headline_figures(recent.served, recent.persistence) if recent.scores else [],
        "accuracy": recent.table(),
        "scored_count": len(recent.scores),
        "last_scored_day": last_day,
        "drift": accuracy.drift_in_words(report),
        "daily": accuracy.daily_table(scores),
        "daily_figure": daily_error_chart(scores, focus.zone),
    }


def _forecast_context(meter: Meter, focus: Focus) -> dict[str, Any]:
    grid = Grid.of_days(focus.day - (_FORECAST_DAYS - 1) * DAY, focus.next_day, focus.zone, 60)
    chart = meter_chart(meter, grid, focus, with_persistence=True)
    assert chart.forecast
    series = {("", "metered_kw"): chart.metered} | {
        ("", name): kw for name, kw in vars(chart.forecast).items()
    }
    newest = meter.forecasts.order_by("origin", "-at_gate").last()
    return {
        "forecast_figure": chart.figure,
        "forecast": interval_table("forecast", "Forecast and metered load", grid, focus.zone, series),
        "newest": newest,
        "weather": newest and explanation.weather_in_words(newest),
    }


def _choice_context(report: Report, now: datetime, *, for_staff: bool) -> dict[str, Any]:
    """Pins hold staff's names and notes, so an owner gets neither their table nor its download."""
    meter, trust, selection = report.meter, report.trust, report.meter.selections.first()
    context: dict[str, Any] = {"selection": selection}
    if trust:
        context |= {
            "chosen_by": wording.chosen_by(trust),
            "description": comparison.DESCRIPTIONS.get(trust.model, ""),
            "next_selection": comparison.next_selection_in_words(trust, now),
        }
    if selection:
        context |= {
            "comparison": comparison.comparison_table(selection),
            "comparison_note": comparison.comparison_note(selection),
            "tuning": comparison.tuning_in_words(selection),
            "selections": history.selection_table(meter) if meter.selections.count() > 1 else None,
        }
    if for_staff and (pin := meter.pins.select_related("made_by").first()):
        context |= {"pin": pin, "pins": history.pin_table(meter)}
    return context
