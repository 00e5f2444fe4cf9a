from typing import Any

from portal.management.base import FlexdeskCommand
from portal.serving.relay import relay


class Command(FlexdeskCommand):
    help = "Send notifications and talk to OpenADR servers, until Ctrl-C. `serve` includes this."

    def run(self, **options: Any) -> None:
        relay()
