from typing import Any

from django.core.management import CommandParser

from portal.management.base import FlexdeskCommand
from portal.serving import address, processes
from portal.serving.lone import become


class Command(FlexdeskCommand):
    help = "Run one web server, until Ctrl-C. `serve` includes this."

    def add_arguments(self, parser: CommandParser) -> None:
        address.add_options(parser)

    def run(self, **options: Any) -> None:
        # The broker is not checked: readings are stored without it, and their jobs wait.
        with address.reserve(options["host"], options["port"]) as listener:
            address.start_listening(listener)
            self.stdout.write(f"Flexdesk is serving at {address.url_of(listener)}")
            become(processes.web(listener, options["host"]))
