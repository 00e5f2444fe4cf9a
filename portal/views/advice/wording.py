"""Set points and temperatures in words, and the answer at the top of the page."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from buildings.advice.current import NONE, Current
from buildings.advice.models import Plan
from buildings.advice.steps import COMING, RECOVERY
from portal.ui.formatting import UNKNOWN, day_name, duration, is_unknown, local, power, when
from portal.ui.money import money
from portal.ui.tables import Column
from portal.ui.verdicts import Verdict


class NumberColumn(Column):
    """For a unit that a field's name cannot tell."""

    @property
    def is_numeric(self) -> bool:
        return True


def setting(value: float | None, unit: str = "") -> str:
    if value is None:
        return UNKNOWN
    size = abs(value)
    text = f"{value:z,.{0 if size >= 50 else 1 if size >= 2 else 2}f}".replace("-", "\N{MINUS SIGN}")
    return f"{text}{'' if unit in ('', '%') else chr(0xA0)}{unit}"


def settings(points: Iterable[dict[str, Any]]) -> str:
    return ", ".join(f"{each['name']} {setting(each['value'], each['unit'])}" for each in points)


def decimal(value: float | None, digits: int = 1, *, signed: bool = False) -> str:
    if is_unknown(value):
        return UNKNOWN
    return f"{value:{'+' if signed else ''}z,.{digits}f}".replace("-", "\N{MINUS SIGN}")


def period(plan: Plan, zone: str) -> str:
    start = local(plan.start, zone)
    assert start
    if plan.purpose == Plan.Purpose.DAY:
        return day_name(start.date())
    return f"{when(start)}, for {duration(plan.end - plan.start)}"


def verdict_on_call(current: Current, zone: str) -> Verdict:
    plan = current.plan
    if current.status == NONE or plan is None or plan.figures is None:
        return Verdict(
            "warn" if plan else "unknown", "No advice" if plan else "Nothing to do now", current.detail
        )
    tone, until = "warn" if current.is_stale else "good", when(local(current.valid_until, zone))
    if current.status == COMING:
        outlook = _on_shed(plan)
        detail = f"The event is on {period(plan, zone)}. Run as usual until {until}."
        return Verdict("warn" if current.is_stale else outlook.tone, outlook.headline, detail)
    if current.status == RECOVERY:
        why = current.detail if plan.is_called_off else "The event is over."
        detail = (
            f"{why} These hold until {until}, and all is as usual by {when(local(plan.recovery_end, zone))}."
        )
        return Verdict(tone, "Bring set points back in stages", detail)
    outlook = _on_shed(plan)
    return Verdict(
        "warn" if current.is_stale else outlook.tone,
        "Apply these set points now",
        f"They hold until {until}. {outlook.headline}.",
    )


def verdict_on_study(plan: Plan, zone: str, clock: datetime) -> Verdict:
    figures = plan.figures
    if figures is None:
        return Verdict("warn", "No advice", f"For {period(plan, zone)}. {plan.reason}")
    passed = " That time has passed." if plan.end <= clock else ""
    if plan.purpose == Plan.Purpose.WHAT_IF:
        outlook = _on_shed(plan)
        return Verdict(
            outlook.tone, outlook.headline, f"If there were an event on {period(plan, zone)}.{passed}"
        )
    saved = figures.options[0].tariff_amount
    if saved is None:
        headline = "The saving is unknown: the tariff ends before the recovery does"
    else:
        headline = f"This plan {'saves' if saved >= 0 else 'costs'} about {money(abs(saved), figures.tariff_currency)}"
    detail = f"On {period(plan, zone)}, against the usual set points.{passed}"
    return Verdict("warn" if figures.warnings else "good", headline, detail)


def _on_shed(plan: Plan) -> Verdict:
    assert plan.figures
    shed_kw, possible_kw = plan.figures.event_shed_kw, plan.figures.possible_kw
    if shed_kw is None:
        return Verdict("warn", "The shed cannot be predicted", "")
    if possible_kw is not None:
        return Verdict(
            "warn", f"About {power(max(possible_kw, 0))} is possible, of {power(plan.target_kw)} asked", ""
        )
    of_target = "" if plan.target_kw is None else f", for a target of {power(plan.target_kw)}"
    return Verdict("good", f"The plan sheds about {power(shed_kw)}{of_target}", "")
