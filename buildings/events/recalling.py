"""What an amendment means for the buildings that are called. The caller holds the events' lock."""

from datetime import datetime

from django.db.models import F

from buildings.alerts.wording import kw_text
from buildings.events.calls import let_go
from buildings.events.candidates import field_of
from buildings.events.consequences import log_each
from buildings.events.models import Call, Event
from buildings.events.obstacles import refuse_clashes
from buildings.events.proposals import propose, share_target
from buildings.events.wording import period_text
from forecasting.series.grid import Period


def follow_amendment(event: Event, old_period: Period, old_target_kw: float, now: datetime) -> None:
    """Ask again those of whom more is now wanted, and let go those who cannot give it."""
    has_begun, grew = event.start <= now, event.start != old_period[0] or event.end > old_period[1]
    taking_part = event.calls.taking_part().select_related("building")
    old_kw = dict(taking_part.values_list("pk", "target_kw"))
    if event.period != old_period:
        event.calls.update(metered_kw=[])
    if grew and has_begun:
        refuse_clashes(event, [call.building for call in taking_part.all()])
    if event.end <= now:
        taking_part.update(target_kw=F("target_kw") * (event.target_kw / old_target_kw))
    else:
        _cover_again(event, now, lets_go=grew and not has_begun, new_target=event.target_kw != old_target_kw)
    calls, period = list(taking_part.select_related(None)), period_text(event)
    changed = [call for call in calls if event.period != old_period or call.target_kw != old_kw[call.pk]]
    log_each(
        {call: f"The call is now for {kw_text(call.target_kw)} on {period}." for call in changed}, None, now
    )
    if not has_begun:
        raised = event.calls.filter(pk__in=[call.pk for call in calls if call.target_kw > old_kw[call.pk]])
        (taking_part if grew else raised).update(
            state=Call.State.CALLED, asked_again_at=now, answered_at=None, answered_by=None
        )
        # Otherwise the first call stands: a later end is no reason to be down later, or to move a baseline.
        if event.start != old_period[0]:
            taking_part.update(called_at=now)
        elif event.ramp_start < now:
            raised.update(called_at=now)


def _cover_again(event: Event, now: datetime, *, lets_go: bool, new_target: bool) -> None:
    field = field_of(event, now)
    if lets_go:
        obstacles = {call: field.obstacle_to(call.building_id) for call in event.calls.taking_part()}
        let_go({call: f"The times have changed. {why}" for call, why in obstacles.items() if why}, None, now)
    if new_target:
        event.calls.filter(state=Call.State.PROPOSED).delete()
    propose(event, now, field, keeps_targets=not new_target)
    if new_target:
        share_target(event, field, list(event.calls.standing()), afresh=True)
