"""The way into a new installation."""

from collections.abc import Callable

from django.conf import settings
from django.utils import timezone

from buildings.accounts.links import first_admin_path, has_admin


def offer_first_admin(site_url: str, report: Callable[[str], None]) -> None:
    if has_admin():
        return
    report("There is no admin yet. Make one at this link, which works once, for a day:")
    report(site_url.rstrip("/") + first_admin_path(timezone.now()))
    if settings.PROXIES:
        report("Put your proxy's https:// address before /welcome/, in place of this one.")
