"""The filters of lists. One that is unknown or bad is refused, since ignoring it would give the wrong rows."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date, timedelta
from typing import Any, NamedTuple

from django.db.models import Q
from django.http import QueryDict
from rest_framework import serializers

from buildings.metering.limits import EARLIEST, LATEST
from buildings.portfolio.access import Visitor, buildings_on_record
from buildings.portfolio.zones import main_timezone
from forecasting.series.grid import local_midnight
from portal.api.fields import IdField

_Condition = Callable[[Any, Visitor], Q]


class Filter(NamedTuple):
    field: serializers.Field
    lookup: str | _Condition | None = None  # None: the view reads it for itself.

    def condition(self, value: Any, user: Visitor) -> Q:
        if self.lookup is None:
            return Q()
        return Q(**{self.lookup: value}) if isinstance(self.lookup, str) else self.lookup(value, user)


class DayField(serializers.DateField):
    def to_internal_value(self, value: Any) -> date:
        if not EARLIEST.date() <= (day := super().to_internal_value(value)) < LATEST.date():
            raise serializers.ValidationError(f"Dates must lie from {EARLIEST.year} to {LATEST.year}.")
        return day


def text(lookup: str | _Condition | None = None, about: str | None = None) -> Filter:
    return Filter(serializers.CharField(help_text=about), lookup)


def site(lookup: str | _Condition = "building__site") -> Filter:
    return text(lookup, "A building's site id.")


def row_id(lookup: str | _Condition) -> Filter:
    return Filter(IdField(), lookup)


def choice(
    choices: Sequence[str], lookup: str | _Condition | None = None, about: str | None = None
) -> Filter:
    return Filter(serializers.ChoiceField(choices, help_text=about), lookup)


def flag(holds: Q) -> Filter:
    return Filter(serializers.BooleanField(), lambda value, user: holds if value else ~holds)


def days(first: str | _Condition | None = None, last: str | _Condition | None = None) -> dict[str, Filter]:
    return {
        "from": Filter(DayField(help_text="The first local day."), first),
        "to": Filter(DayField(help_text="The last local day, included."), last),
    }


def days_touched(start: str = "start", end: str = "end", building: str = "building") -> dict[str, Filter]:
    """For rows that span a time, each on its building's clock. An end that is null has not come."""

    def compared(lookup: str, day: date, user: Visitor) -> Q:
        buildings = buildings_on_record(user)
        found = Q(**{building: None, lookup: local_midnight(day, main_timezone(buildings))})
        for zone in buildings.order_by().values_list("timezone", flat=True).distinct():
            found |= Q(**{f"{building}__timezone": zone, lookup: local_midnight(day, zone)})
        return found

    return days(
        lambda day, user: compared(f"{end}__gt", day, user) | Q(**{f"{end}__isnull": True}),
        lambda day, user: compared(f"{start}__lt", day + timedelta(days=1), user),
    )


PAGING = {
    "limit": Filter(
        serializers.IntegerField(min_value=1, help_text="Rows on a page. It is cut to the largest page.")
    ),
    "offset": Filter(serializers.IntegerField(min_value=0, help_text="Rows to skip. `next` sets it.")),
}


def read_query(query: QueryDict, filters: Mapping[str, Filter]) -> dict[str, Any]:
    """Return the value of each filter that was given. An empty one counts as left out."""
    asked: dict[str, Any] = {}
    problems: dict[str, Any] = {}
    for name, values in query.lists():
        try:
            if name not in filters:
                raise serializers.ValidationError(
                    f"There is no such filter. Use {', '.join(filters) or 'none'}."
                )
            if len(values) > 1:
                raise serializers.ValidationError("Give it only once.")
            if values[0]:
                asked[name] = filters[name].field.run_validation(values[0])
        except serializers.ValidationError as error:
            problems[name[:50] or "?"] = error.detail
    if "from" in asked and "to" in asked and asked["to"] < asked["from"]:
        problems["to"] = ["It must not lie before `from`."]
    if problems:
        raise serializers.ValidationError(problems)
    return asked
