"""When each building takes part in a programme."""

from datetime import date

from django.db import transaction
from django.db.models import Q

from buildings.errors import InputError
from buildings.portfolio.models import Programme
from buildings.programmes.models import Enrolment


@transaction.atomic
def save_enrolment(enrolment: Enrolment) -> None:
    Programme.lock(enrolment.programme_id)
    first_day, last_day = enrolment.first_day, enrolment.last_day or date.max
    if last_day < first_day:
        raise InputError("The last day must not come before the first.")
    if enrolment.owner_share_pct is not None and not 0 <= enrolment.owner_share_pct <= 100:
        raise InputError("The owner's share must be from 0 to 100%.")
    others = enrolment.programme.enrolments.filter(building=enrolment.building).exclude(pk=enrolment.pk)
    if other := others.filter(Q(last_day=None) | Q(last_day__gte=first_day), first_day__lte=last_day).first():
        until = f"to {other.last_day:%-d %B %Y}" if other.last_day else "with no end"
        raise InputError(
            f"{enrolment.building} is already enrolled from {other.first_day:%-d %B %Y} {until}. "
            "Change that enrolment, or choose days outside it."
        )
    enrolment.save()
