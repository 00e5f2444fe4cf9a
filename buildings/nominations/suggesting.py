"""Working out a programme's nominations, and freezing those whose gate has closed."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np
from django.db import transaction

from buildings.nominations.due import awaits_schedules, clock_of, due_periods, resources_in
from buildings.nominations.evidence import joints_of
from buildings.nominations.models import Nomination, NominationShare
from buildings.nominations.periods import Period
from buildings.portfolio.models import Programme
from buildings.programmes.versions import latest_number
from forecasting.capacity.nomination import Advice, advise
from forecasting.capacity.nomination_scenarios import Joint
from forecasting.series.grid import Flags


@dataclass(frozen=True)
class Suggestion:
    advice: Advice
    fractions: dict[int, float]  # By building.
    unpooled_count: int


@dataclass(frozen=True)
class Round:
    programme: Programme
    terms_number: int  # The latest when it began.
    clock: datetime
    suggestions: dict[Period, dict[str, Suggestion]]  # By window.
    waiting: list[Period]


def make_round(programme: Programme, now: datetime, *, waits: bool = True) -> Round:
    """Do the work, and write nothing."""
    number, clock = latest_number(programme), clock_of(programme, now)
    has_any = programme.resources.filter(reviewed_at__isnull=False).exists() or programme.nominations.exists()
    periods = due_periods(programme, clock, now) if has_any else []
    waiting = [period for period in periods if waits and awaits_schedules(programme, period, now)]
    wanted = {each: resources_in(programme, each, clock, now) for each in periods if each not in waiting}
    decided_kw = defaultdict(list)
    for day, kw in (
        programme.nominations.filter(frozen_at=None).exclude(decision="").values_list("first_day", "kw")
    ):
        decided_kw[day].append(kw)
    suggestions = {
        period: suggestions_for(period, joint, decided_kw[period.first_day])
        for period, joint in joints_of(programme, wanted, clock).items()
    }
    return Round(programme, number, clock, suggestions, waiting)


def suggestions_for(period: Period, joint: Joint, also_kw: Sequence[float] = ()) -> dict[str, Suggestion]:
    return {
        key: Suggestion(advice, _fractions(joint, inside), len(joint.unpooled))
        for key, inside in period.windows.items()
        if (advice := advise(period.terms, joint, inside, also_kw))
    }


@transaction.atomic
def save_round(made: Round, now: datetime) -> None:
    programme = made.programme
    Programme.lock(programme.pk)
    if latest_number(programme) != made.terms_number:
        return  # The new terms bring a round of their own.
    if programme.nominations.filter(made_at__gt=now).exists():
        return
    drafts = {(each.first_day, each.window): each for each in programme.nominations.filter(frozen_at=None)}
    frozen = programme.nominations.filter(frozen_at__isnull=False)
    frozen_days = set(
        frozen.filter(first_day__in=[each.first_day for each in made.suggestions]).values_list(
            "first_day", flat=True
        )
    )
    for period, suggestions in made.suggestions.items():
        if period.first_day not in frozen_days:
            _save_period(made, period, suggestions, drafts, now)
    # What is left has lost its window or its resources.
    waiting_days = {period.first_day for period in made.waiting}
    left = [each.pk for each in drafts.values() if each.first_day not in waiting_days]
    Nomination.objects.filter(pk__in=left).delete()


def _save_period(
    made: Round,
    period: Period,
    suggestions: dict[str, Suggestion],
    drafts: dict[tuple[date, str], Nomination],
    now: datetime,
) -> None:
    """Take from `drafts` those that go on. Staff's figure stands even with nothing left to suggest from."""
    is_closed = period.gate_at <= made.clock
    was_drafted = any(day == period.first_day and not each.replayed for (day, _), each in drafts.items())
    for key in period.windows:
        old, suggestion = drafts.get((period.first_day, key)), suggestions.get(key)
        if old and (old.last_day != period.last_day or 0 < old.kw < period.terms.smallest_kw):
            old.decision = ""  # New terms have made it another offer, or one that is not allowed.
        if not (suggestion or (old and old.decision)):
            continue
        nomination = drafts.pop((period.first_day, key), None) or Nomination(
            programme=made.programme, first_day=period.first_day, window=key
        )
        nomination.last_day, nomination.gate_at = period.last_day, period.gate_at
        nomination.terms_number, nomination.currency = period.terms_number, period.terms.currency
        nomination.timezone, nomination.made_at = period.calendar.timezone, now
        nomination.replayed = made.clock < now or (is_closed and not was_drafted)
        nomination.frozen_at = now if is_closed else None
        if suggestion:
            _take(nomination, suggestion)
        else:
            nomination.save()


def _take(nomination: Nomination, suggestion: Suggestion) -> None:
    advice, curve, is_new = suggestion.advice, suggestion.advice.curve, nomination.pk is None
    nomination.suggested_kw, nomination.firm_kw = advice.suggested_kw, advice.firm_kw
    nomination.expected_kw, nomination.unpooled_count = advice.expected_kw, suggestion.unpooled_count
    nomination.curve = np.concatenate(
        [curve.kw, curve.expected_payment, curve.bad_payment, curve.short_chance]
    )
    if not nomination.decision:
        nomination.kw = advice.suggested_kw
    nomination.save()
    if not is_new:
        nomination.shares.all().delete()
    NominationShare.objects.bulk_create(
        NominationShare(nomination=nomination, building_id=pk, fraction=fraction, kw=fraction * nomination.kw)
        for pk, fraction in suggestion.fractions.items()
    )


def _fractions(joint: Joint, inside: Flags) -> dict[int, float]:
    """Buildings share as they do in the window's firm kW; with none of that, equally."""
    firm_kw = {pk: float(kw[inside].mean()) for pk, kw in joint.shares_kw.items()}
    total_kw = sum(firm_kw.values())
    return {pk: kw / total_kw if total_kw else 1 / len(firm_kw) for pk, kw in firm_kw.items()}
