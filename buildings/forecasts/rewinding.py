"""Forgetting forecasts that rested on readings which have been taken back."""

from collections.abc import Collection
from datetime import datetime

from django.db.models import Q

from buildings.forecasts.models import DayScore, FallbackPeriod, FittedModel, ForecastRun, Selection, Trust
from buildings.metering.models import Meter


def forget_forecasts(meter: Meter, after: datetime | None, promised_from: Collection[datetime]) -> None:
    """Drop what was worked out after a moment, or all of it.

    Forecasts from the origins `promised_from` stay, as the evidence for frozen schedules.
    """

    def late(field: str, moment: object = after) -> Q:
        return Q(meter=meter, **({f"{field}__gt": moment} if after else {}))

    ForecastRun.objects.filter(late("origin")).exclude(origin__in=promised_from).delete()
    DayScore.objects.filter(late("end")).delete()
    Selection.objects.filter(late("last_day", after and after.date())).delete()
    FallbackPeriod.objects.filter(late("started_at")).delete()
    Trust.objects.filter(late("judged_at")).delete()
    if after is None:
        FittedModel.objects.filter(meter=meter).delete()
