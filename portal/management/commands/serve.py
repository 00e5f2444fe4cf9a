from typing import Any

from django.core.management import CommandParser

from portal.inbox import settle_inbox
from portal.management.base import FlexdeskCommand
from portal.management.welcome import offer_first_admin
from portal.serving import address, site


class Command(FlexdeskCommand):
    needs_database = False  # It is prepared once the port and the home are known to be free.

    def add_arguments(self, parser: CommandParser) -> None:
        address.add_options(parser)

    def run(self, **options: Any) -> None:
        if inbox := settle_inbox():
            self.report(f"Watching {inbox} for meter files.")
        with site.claimed(options["host"], options["port"]) as claim:
            site.serve(claim, self._announce)

    def _announce(self, url: str) -> None:
        self.stdout.write(f"Flexdesk is serving at {url} (Ctrl-C stops it)")
        self.stdout.flush()
        offer_first_admin(url, self.report)
