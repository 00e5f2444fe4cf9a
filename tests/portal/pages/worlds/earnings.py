from buildings.settlements.catch_up import settle_due
from buildings.settlements.models import Statement


def furnish(world, now):
    settle_due(now)
    statement = Statement.objects.get(
        lines__settlement__event=world.past_event,
        lines__building=world.mill,
        lines__kind="energy",
        is_current=True,
    )
    return {"statement": statement.pk, "event-report": world.past_event.pk}
