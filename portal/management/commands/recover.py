from typing import Any

from django.core.management import CommandParser
from django.db import transaction
from django.utils import timezone

from buildings.accounts.invitations import new_offer
from buildings.accounts.second_factor import factor_of, remove_factor
from buildings.errors import InputError
from buildings.portfolio.models import Role, User
from portal.management.base import FlexdeskCommand


class Command(FlexdeskCommand):
    is_audited = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name")
        parser.add_argument("--second-factor", action="store_true", help="Also remove their second factor.")

    def run(self, **options: Any) -> None:
        user = User.objects.filter(username=options["name"]).first()
        if user is None:
            admins = ", ".join(User.objects.filter(role=Role.ADMIN).values_list("username", flat=True))
            raise InputError(f"Nobody is named {options['name']!r}. The admins are: {admins or 'none yet'}.")
        with transaction.atomic():
            offer = new_offer(user, timezone.now())
            if options["second_factor"]:
                remove_factor(user)
        if factor_of(user):
            self.report("They will still need their second factor. If that is lost too, add --second-factor.")
        elif options["second_factor"]:
            self.report(f"{user.username} now has no second factor.")
        where = (
            "Put the site's address before this, and open it" if offer.url.startswith("/") else "Open this"
        )
        self.report(
            f"{where} to choose a password. It works once, until {offer.expires_at:%-d %b %H:%M} UTC:"
        )
        self.stdout.write(offer.url)
