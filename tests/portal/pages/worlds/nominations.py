from datetime import date

from buildings.nominations.evidence import joints_of
from buildings.nominations.periods import periods_between
from buildings.nominations.suggesting import Round, save_round, suggestions_for
from buildings.programmes.in_force import calendar_of


def furnish(world, now):
    """Drafts for one day, as if the resources had been reviewed."""
    programme, day = world.draft.programme, world.draft.day
    (period,) = periods_between(programme, day, day, calendar_of(programme))
    joint = joints_of(programme, {period: set(programme.resources.values_list("pk", flat=True))}, now)[period]
    save_round(Round(programme, 0, now, {period: suggestions_for(period, joint)}, []), now)
    world.nomination = programme.nominations.first()
    enrolment, _ = (
        programme.enrolments.create(building=building, first_day=date(2020, 1, 1))
        for building in (world.mill, world.bakery)
    )
    return {"nomination": world.nomination.pk, "programme": programme.pk, "admin-enrolment": enrolment.pk}
