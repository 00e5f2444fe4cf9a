from typing import Any

from django.core.management import CommandParser
from django.utils import timezone

from buildings.accounts.links import first_admin_path, has_admin
from portal.inbox import settle_inbox
from portal.management.base import FlexdeskCommand
from portal.serving import address, site


class Command(FlexdeskCommand):
    help = "Run the web server, the workers and the scheduler, until Ctrl-C."
    needs_database = False  # It is prepared once the port and the home are known to be free.

    def add_arguments(self, parser: CommandParser) -> None:
        address.add_options(parser)

    def run(self, **options: Any) -> None:
        if inbox := settle_inbox():
            self.report(f"Watching {inbox} for meter files.")
        with site.claimed(options["host"], options["port"]) as listener:
            welcome = "" if has_admin() else first_admin_path(timezone.now())
            site.serve(listener, options["host"], lambda url: self._announce(url, welcome))

    def _announce(self, url: str, welcome_path: str) -> None:
        self.stdout.write(f"Flexdesk is serving at {url} (Ctrl-C stops it)")
        self.stdout.flush()
        if welcome_path:
            self.report("There is no admin yet. Make one at this link, which works once, for a day:")
            self.report(url.rstrip("/") + welcome_path)
