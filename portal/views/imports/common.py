"""What the Import pages share."""

from datetime import datetime, timedelta

from django.db.models import QuerySet

from buildings.imports.models import Instructions, Upload
from buildings.metering.models import Import, Meter
from buildings.portfolio.access import may_operate, visible
from buildings.portfolio.models import User
from forecasting.series.grid import local_day
from portal.ui.formatting import day_name
from portal.ui.steps import progress

_STEPS = ("Read the file", "Check it", "Store the readings", "Forecast and schedule")


def visible_imports(user: User) -> QuerySet[Import]:
    related = ("building", "imported_by", "undone_by", "record__appliance")
    return visible(Import.including_undone.select_related(*related), user)


def visible_uploads(user: User) -> QuerySet[Upload]:
    """An owner's unconfirmed file is theirs and staff's to see."""
    uploads = visible(Upload.objects.select_related("building", "appliance"), user)
    return uploads if may_operate(user) else uploads.filter(user=user)


def measured(instructions: Instructions) -> str:
    if instructions.kind == Meter.Kind.CONTROL:
        return "Controls and zones"
    return str(instructions.appliance or Meter.Kind(instructions.kind or Meter.Kind.TOTAL).label)


def days_between(start: datetime, end: datetime, zone: str) -> str:
    first, last = local_day(start, zone), local_day(end - timedelta(minutes=1), zone)
    return day_name(first) if first == last else f"{day_name(first)} to {day_name(last)}"


def steps(done_count: int) -> list[tuple[str, str]]:
    return progress(_STEPS, done_count)
