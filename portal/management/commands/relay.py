from typing import Any

from portal.management.base import FlexdeskCommand
from portal.serving import processes
from portal.serving.lone import run_alone


class Command(FlexdeskCommand):
    def run(self, **options: Any) -> None:
        run_alone(processes.relay())
