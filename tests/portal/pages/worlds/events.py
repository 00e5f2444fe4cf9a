from datetime import timedelta

from tests.event_factories import make_event


def furnish(world, now):
    start = now.replace(minute=0, second=0, microsecond=0) - timedelta(days=1)
    world.past_event = make_event([world.mill, world.bakery], start, now=now)
    return {"event": world.past_event.pk}
