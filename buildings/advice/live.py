"""Advice for a building's calls, renewed at every step. It runs on the urgent queue, so it must never fit."""

from datetime import datetime, timedelta

from django.db.models import Q

from buildings.advice import triggers
from buildings.advice.cache import NeedsFitting
from buildings.advice.holding import held
from buildings.advice.models import Fit, Plan, Preferences, Recommendation
from buildings.advice.planning import curve_of, figures_of
from buildings.advice.scenes import Scene
from buildings.advice.steps import COMING, LIVE, governing, phase_of, recovery_of, step_minutes_of
from buildings.events.models import Call
from buildings.jobs.kinds import Save
from buildings.portfolio.models import Building
from forecasting.capacity.regridding import regridded
from forecasting.control.goals import Goal, MostShed, Target
from forecasting.control.plant import NoAdvice
from forecasting.series.grid import floor_to_interval

_LONGEST_ADDED_RECOVERY = timedelta(hours=2)
_NAMED = 3


def advised(building: Building, now: datetime) -> Save:
    """Compute, and return what saves the result."""
    minutes = Fit.objects.filter(building=building).values_list("minutes", flat=True).first()
    minutes = minutes or step_minutes_of(building) or 60
    preferences = Preferences.of(building)
    olds = {
        plan.call_id: plan for plan in building.advice_plans.filter(recovery_end__gt=now).exclude(call=None)
    }
    near = Q(event__recovery_end__gt=now - _LONGEST_ADDED_RECOVERY, event__start__lt=now + triggers.REACH)
    calls = list(building.calls.filter(near | Q(pk__in=olds)).select_related("event__programme"))
    drafts = [_draft(call, olds.get(call.pk), preferences, minutes, now) for call in calls]
    plans = [plan for plan in drafts if plan and now < plan.recovery_end and building.controls.exists()]
    needs_fitting = False
    for plan in plans:
        try:
            _work_out(plan, preferences, now)
        except NoAdvice as reason:
            plan.reason, needs_fitting = str(reason), needs_fitting or isinstance(reason, NeedsFitting)
            if figures := held(plan, olds.get(plan.call_id), now):
                plan.keep(figures)

    def save() -> None:
        building.lock()
        if building.advice_plans.exclude(call=None).filter(made_at__gt=now).exists():
            return  # A later job has overtaken this one.
        _replace(building, plans, now)
        if (plan := governing(plans, now)) and phase_of(plan, now) in LIVE:
            _record(plan, now)
        if needs_fitting:
            triggers.request_readable_fit(building, now)

    return save


def weighed(plan: Plan, now: datetime) -> Save:
    """Work out the trade against comfort, which takes too many solutions for the urgent queue."""
    try:
        curve = curve_of(Scene.of(plan.building, plan.recovery_end, now), plan) if now < plan.end else []
    except NoAdvice:
        curve = []
    return lambda: Plan.objects.filter(pk=plan.pk, start=plan.start, end=plan.end).update(curve=curve)


def _draft(
    call: Call, old: Plan | None, preferences: Preferences, minutes: int, now: datetime
) -> Plan | None:
    """Return the call's plan without its figures, or None where there is nothing to do or to undo."""
    event = call.event
    is_called_off = bool(event.cancelled_at) or not call.takes_part
    if is_called_off and not (old and call.recommendations.filter(end__gt=old.ramp_start).exists()):
        return None
    recovery = recovery_of(event.recovery_end - event.end, minutes)
    end = min(old.end, now) if is_called_off and old else event.end
    if not is_called_off and now < event.ramp_start and old and _was_cut_short(old, call, now):
        # It has been put off in mid-ramp. Its own plan resumes once set points are back.
        end, is_called_off = min(old.end, now), True
    recovery_end = end + recovery
    if end <= now:  # The step in which it ended is already one of recovery.
        end = floor_to_interval(end, minutes, call.building.timezone)
    meets_target = preferences.goal == Preferences.Goal.TARGET
    return Plan(
        building=call.building,
        purpose=Plan.Purpose.EVENT,
        call=call,
        event_version=event.version,
        is_called_off=is_called_off,
        ramp_start=min(event.ramp_start, end),
        start=min(event.start, end),
        end=end,
        recovery_end=old.recovery_end if is_called_off and old and old.end <= now else recovery_end,
        target_kw=call.target_kw if meets_target else None,
        comfort_weight=0.0 if meets_target else preferences.comfort_weight,
        asked_at=call.called_at or now,
        made_at=now,
    )


def _was_cut_short(old: Plan, call: Call, now: datetime) -> bool:
    return phase_of(old, now) in LIVE and call.recommendations.filter(end__gt=old.ramp_start).exists()


def _work_out(plan: Plan, preferences: Preferences, now: datetime) -> None:
    scene, warnings = Scene.of(plan.building, plan.recovery_end, now), []
    if scene.late and phase_of(plan, now) != COMING:
        more = f" and {len(scene.late) - _NAMED} more" if len(scene.late) > _NAMED else ""
        plan.has_stale_readings = True
        warnings.append(
            f"Readings are late for {', '.join(scene.late[:_NAMED])}{more}. Until they come, set points are "
            "taken to have followed the advice, and the rest is predicted."
        )
    goal = _goal(plan, preferences, scene)
    if isinstance(goal, Target) and goal.baseline_kw is None and plan.start <= now < plan.end:
        warnings.append("There is no baseline yet, so the shed is judged from the model and the meter alone.")
    plan.keep(figures_of(scene, plan, goal, warnings))


def _goal(plan: Plan, preferences: Preferences, scene: Scene) -> Goal:
    assert plan.call
    if plan.target_kw is None:
        return MostShed(plan.comfort_weight)
    is_paid = preferences.yardstick == Preferences.Yardstick.PROGRAMME
    baseline = plan.call.baseline if is_paid else plan.call.best_estimate
    if baseline is None or baseline.reason or baseline.start != plan.call.event.start:
        return Target(plan.target_kw)
    baseline_kw = regridded(baseline.kw, baseline.grid, scene.history.grid)
    if is_paid:
        return Target(plan.target_kw, baseline_kw)
    if baseline.low_kw is None or baseline.high_kw is None:
        return Target(plan.target_kw)
    return Target.against(plan.target_kw, baseline_kw, (baseline.low_kw, baseline.high_kw))


def _replace(building: Building, plans: list[Plan], now: datetime) -> None:
    """Each keeps its id, and its curve while its times stay the same. Of an event that is over, the record stays."""
    stored = building.advice_plans.exclude(call=None)
    stored.exclude(call__in=[plan.call_id for plan in plans]).delete()
    olds = {old.call_id: old for old in stored.defer("figures_json")}
    for plan in plans:
        has_curve = now < plan.end and not plan.reason
        if old := olds.get(plan.call_id):
            plan.pk = old.pk
            plan.curve = old.curve if has_curve and old.timeline == plan.timeline else []
        plan.save()
        if has_curve:
            triggers.request_curve(plan, now)


def _record(plan: Plan, now: datetime) -> None:
    figures = plan.figures
    if figures is None or (position := figures.position_at(now)) is None:
        return
    assert plan.call
    end, set_points = figures.grid.start_of(position + 1), figures.set_points_at(position)
    last = plan.building.recommendations.filter(end=end).last()
    if not (last and last.set_points == set_points and last.call_id == plan.call_id):
        Recommendation.objects.create(
            building=plan.building,
            call=plan.call,
            start=max(figures.grid.start_of(position), plan.ramp_start),
            end=end,
            phase=phase_of(plan, now),
            made_at=now,
            set_points=set_points,
            predicted_kw=figures.kw[position],
            has_stale_readings=plan.has_stale_readings,
        )
