from typing import Any

from django.core.management import CommandParser

from portal.management.base import FlexdeskCommand
from portal.management.welcome import offer_first_admin
from portal.serving import address, processes
from portal.serving.lone import run_alone


class Command(FlexdeskCommand):
    def add_arguments(self, parser: CommandParser) -> None:
        address.add_options(parser)

    def run(self, **options: Any) -> None:
        # The broker is not checked: readings are stored without it, and their jobs wait.
        with address.reserve(options["host"], options["port"]) as listener:
            address.start_listening(listener)
            self.stdout.write(f"Flexdesk is serving at {address.url_of(listener)}")
            self.stdout.flush()
            offer_first_admin(address.url_of(listener), self.report)
            run_alone(processes.web(listener, options["host"]))
