"""How findings are put to people."""

from datetime import datetime
from zoneinfo import ZoneInfo


def shown(moment: datetime, timezone: str) -> str:
    local = moment.astimezone(ZoneInfo(timezone))
    return f"{local.day} {local:%b %Y, %H:%M}"
