"""Events for tests of what follows from them."""

from buildings.events.models import Call, Event
from buildings.events.signals import event_changed
from buildings.programmes.in_force import calendar_of, terms_on
from forecasting.series.grid import local_day
from tests.factories import HOUR


def make_event(buildings, start, *, now, hours=2, target_kw=100.0, **fields):
    """An event that all these buildings accepted, with equal targets. No limit of the programme is checked."""
    programme = fields.pop("programme", None) or buildings[0].resources.first().programme
    zone, end = calendar_of(programme).timezone, start + hours * HOUR
    day = local_day(start, zone)
    number, terms = terms_on(programme, day)
    event = Event.objects.create(
        programme=programme,
        timezone=zone,
        baseline_timezone=programme.timezone,
        day=day,
        start=start,
        end=end,
        target_kw=target_kw,
        terms_number=number,
        terms_json=terms.to_json(),
        created_at=now,
        **{"notified_at": start - 2 * HOUR, "ramp_start": start, "recovery_end": end + 2 * HOUR} | fields,
    )
    for building in buildings:
        call = event.calls.create(
            building=building,
            state=Call.State.ACCEPTED,
            target_kw=target_kw / len(buildings),
            called_at=event.notified_at,
        )
        call.exclusions.add(
            building.exclusions.create(kind="event", start=start, end=end),
            building.exclusions.create(kind="recovery", start=end, end=event.recovery_end),
        )
    event_changed.send(Event, event=event, now=now)
    return event
