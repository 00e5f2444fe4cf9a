"""Bringing a call's baseline and metered load up to date, for the live view."""

from datetime import datetime

from buildings.baselines.computing import best_estimate, make_baseline
from buildings.baselines.loads import metered_kw
from buildings.events.models import Call
from buildings.jobs.kinds import Save

PROGRAMME_RULE = "programme"


def tracked(call: Call, now: datetime) -> Save:
    """Compute, and return what saves the result."""
    event, building = call.event, call.building
    baseline = make_baseline(
        [building],
        event.period,
        PROGRAMME_RULE,
        event.terms.baseline,
        now=now,
        dispatched_at=min(call.called_at or event.start, event.start),
        timezone=event.baseline_timezone,
    )
    best, load_kw = (
        best_estimate(building, event.period, now=now),
        metered_kw([building], event.live_grid, now),
    )

    def save() -> None:
        building.lock()
        current = Call.objects.filter(pk=call.pk, event__start=event.start, event__end=event.end)
        held = current.exclude(baseline__made_at__gt=now).values_list("baseline", "best_estimate").first()
        if held is None:  # The event has moved, or a later job has overtaken this one.
            return
        # Each keeps its id, so that a page of its working stays at one address.
        baseline.pk, best.pk = held
        for each in (baseline, best):
            each.save()
        current.update(baseline=baseline, best_estimate=best, metered_kw=load_kw)

    return save
