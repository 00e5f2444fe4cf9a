from datetime import datetime
from zoneinfo import ZoneInfo

from buildings.events.models import Event


def minutes_text(minutes: int) -> str:
    hours, rest = divmod(minutes, 60)
    return " ".join([f"{hours} h"] * bool(hours) + [f"{rest} min"] * bool(rest or not hours))


def time_text(moment: datetime, timezone: str) -> str:
    local = moment.astimezone(ZoneInfo(timezone))
    return f"{local.day} {local:%b %Y, %H:%M %Z}"


def period_text(event: Event) -> str:
    start, end = (moment.astimezone(ZoneInfo(event.timezone)) for moment in event.period)
    if (start.date(), start.utcoffset()) == (end.date(), end.utcoffset()):
        return f"{start.day} {start:%b %Y, %H:%M} to {end:%H:%M %Z}"
    return f"{time_text(start, event.timezone)} to {time_text(end, event.timezone)}"
