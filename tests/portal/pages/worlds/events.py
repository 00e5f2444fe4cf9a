from datetime import timedelta

from buildings.events.links import answer_path
from tests.event_factories import make_event


def furnish(world, now):
    start = now.replace(minute=0, second=0, microsecond=0) - timedelta(days=1)
    world.past_event = make_event([world.mill, world.bakery], start, now=now)
    pk, site = world.past_event.pk, world.mill.site
    return {
        "event": pk,
        "event-add": (pk, site),
        "call": world.mill.calls.get().pk,
        "call-link": answer_path(world.mill.calls.get(), world.people["owner"]).split("/")[-2],
    }
