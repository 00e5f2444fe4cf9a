from buildings.portfolio.people import issue_token


def furnish(world, now):
    mill, event, owner = world.mill, world.past_event, world.people["owner"]
    issue_token(owner, now=now, name="Meter", scope="readings", building=mill)
    return {
        "token": owner.tokens.get().pk,
        "api:appliance": mill.appliances.first().pk,
        "api:resource": world.draft.resource_id,
        "api:outage": world.arguments["outage"],
        "api:exclusion": world.arguments["exclusion"],
        "api:day-schedule": world.draft.pk,
        "api:programme": world.draft.programme_id,
        "api:nomination": world.nomination.pk,
        "api:alert": world.alert.pk,
        "api:event": event.pk,
        "api:event-answer": (event.pk, mill.site),
        "api:event-release": (event.pk, mill.site),
        "api:baseline": world.arguments["baseline"],
        "api:settlement": event.settlements.get(is_current=True).pk,
        "api:statement": world.arguments["statement"],
    }
