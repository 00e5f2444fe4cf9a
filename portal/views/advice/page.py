"""A building's Advice tab: what should we do?"""

from datetime import datetime, timedelta
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_safe

from buildings.advice.current import Current, current_at, current_of
from buildings.advice.figures import Figures
from buildings.advice.models import Fit, Plan, Preferences
from buildings.advice.steps import phase_of
from buildings.events.visibility import visible_calls
from buildings.metering.plant import comfort_table_of
from buildings.portfolio.models import Building
from portal.charts import advice as charts
from portal.ui.guards import building_or_404
from portal.ui.responses import page
from portal.ui.verdicts import Verdict
from portal.views.advice import record, tables, wording
from portal.views.advice.evidence import evidence_context
from portal.views.advice.options import option_table
from portal.views.advice.strategies import strategy_table
from portal.views.earnings.common import asked_number

_ANSWERED_WITHIN = timedelta(minutes=10)
_WORKING = Verdict("unknown", "Working it out", "The plan will appear here in a moment.")
_UNANSWERED = Verdict("warn", "No worker has answered", "Ask again. Staff can see why under Status.")


@require_safe
def advice_page(request: HttpRequest, site: str) -> HttpResponse:
    building, now = building_or_404(request, site), timezone.now()
    context: dict[str, Any] = {"building": building, "has_controls": building.controls.exists()}
    if not context["has_controls"]:
        return page(request, "advice/building.html", context)
    fit, current = Fit.objects.filter(building=building).defer("blob").first(), current_at(building, now)
    stored = building.advice_plans.exclude(call__isnull=False, recovery_end__lte=now)
    plans = list(stored.select_related("call__event").defer("figures_json"))
    offered = _offered(plans, building.clock(now))
    call = (
        visible_calls(request.user).filter(building=building, pk=asked_number(request, "call") or 0).first()
    )
    asked = [
        each
        for each in plans
        if each.pk == asked_number(request, "plan") or (call and each.call_id == call.pk)
    ]
    plan = next(iter(asked or ([] if call else filter(None, [current.plan, *offered]))), None)
    call_id = call.pk if call else plan.call_id if plan else None
    context |= {
        "fit": fit,
        "plan": plan,
        "is_waiting": fit is None or (plan is not None and plan.made_at is None),
        "preferences": Preferences.of(building),
        "choices": [_choice(each, building, now, is_shown=each == plan) for each in offered],
        "strategies": strategy_table(building),
        "record": record.record_table(building.recommendations.filter(call=call_id or 0), building.timezone),
        "record_note": record.NOTE,
        **(evidence_context(fit) if fit else {}),
        **_answer(building, fit, plan, current, now, asked_for_call=call is not None),
    }
    if plan and plan.figures:
        context |= _plan_context(building, plan, plan.figures, now)
    return page(request, "advice/building.html", context)


def _offered(plans: list[Plan], clock: datetime) -> list[Plan]:
    """Return the calls' plans in order of time, and then the newest what-if and day plan that are still ahead."""
    newest = {plan.purpose: plan for plan in reversed(plans) if not plan.call_id}
    studies = sorted((plan for plan in newest.values() if clock < plan.end), key=lambda plan: -plan.pk)
    return sorted((plan for plan in plans if plan.call_id), key=lambda plan: plan.start) + studies


def _choice(plan: Plan, building: Building, now: datetime, *, is_shown: bool) -> dict[str, Any]:
    name = f"{plan.call.event}: {phase_of(plan, now).replace('event', 'running')}" if plan.call else None
    return {
        "name": name or plan.get_purpose_display(),
        "period": wording.period(plan, building.timezone),
        "query": f"call={plan.call_id}" if plan.call else f"plan={plan.pk}",
        "is_shown": is_shown,
    }


def _answer(
    building: Building,
    fit: Fit | None,
    plan: Plan | None,
    current: Current,
    now: datetime,
    *,
    asked_for_call: bool,
) -> dict[str, Any]:
    if (fit is None or fit.reason) and not (plan and plan.figures):
        return _without_model(building, fit)
    if plan is None:
        verdict = wording.verdict_on_call(current, building.timezone)
        if asked_for_call:
            verdict = Verdict(
                "unknown", "No plan for that call now", "It is over, off, or yet to be planned."
            )
        return _with_step(building, verdict, "Try a window", "building-advice-what-if")
    if plan.made_at is None:
        is_overdue = now - plan.asked_at > _ANSWERED_WITHIN
        return {"verdict": _UNANSWERED if is_overdue else _WORKING}
    if not plan.call:
        warnings = plan.figures.warnings if plan.figures else []
        return {
            "verdict": wording.verdict_on_study(plan, building.timezone, building.clock(now)),
            "warnings": warnings,
        }
    own = current if plan == current.plan else current_of([plan], now)
    if own is not current and own.set_points:
        return {"verdict": Verdict("unknown", "Another event comes first", "Follow its set points for now.")}
    points = [
        (each["name"], *(wording.setting(each[key], each["unit"]) for key in ("value", "usual")))
        for each in own.set_points
    ]
    return {
        "verdict": wording.verdict_on_call(own, building.timezone),
        "set_points": points,
        "warnings": own.warnings,
    }


def _without_model(building: Building, fit: Fit | None) -> dict[str, Any]:
    if fit is None:
        return {"verdict": Verdict("unknown", "Learning", "A worker is finding out what the set points do.")}
    if fit.lacking:
        verdict = Verdict(
            "warn", "The controls have not varied enough", f"{fit.reason} Test days will mend that."
        )
        return _with_step(building, verdict, "Plan test days", "building-advice-tests")
    return _with_step(
        building, Verdict("warn", "No advice yet", fit.reason), "Open the controls", "building-controls"
    )


def _with_step(building: Building, verdict: Verdict, text: str, route: str) -> dict[str, Any]:
    return {"verdict": verdict, "step": text, "step_url": reverse(route, args=[building.site])}


def _plan_context(building: Building, plan: Plan, figures: Figures, now: datetime) -> dict[str, Any]:
    zone, comfort, is_day = building.timezone, comfort_table_of(building), plan.purpose == Plan.Purpose.DAY
    is_compared = bool(figures.options) and figures.options[0].shed_kw is not None and not is_day
    return {
        "figures": figures,
        "has_begun": plan.call is not None and plan.start <= now,
        "has_comfort_table": comfort is not None,
        "load_figure": charts.load_chart(plan, figures, zone, now),
        "zone_figure": charts.zone_chart(plan, figures, zone, now),
        "most_zones": charts.MOST_ZONES,
        "price_figure": charts.price_chart(plan, figures, zone, now)
        if is_day and figures.prices_per_kwh
        else None,
        "curve_figure": charts.curve_chart(plan.curve, figures),
        "steps": tables.step_table(plan, figures, zone),
        "zones": tables.zone_table(figures, comfort),
        "curve": tables.curve_table(plan.curve),
        "options": option_table(figures, comfort) if is_compared else None,
    }
