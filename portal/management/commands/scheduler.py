from typing import Any

from django.utils import timezone

from buildings.jobs.queue import resume
from portal.management.base import FlexdeskCommand
from portal.serving import processes
from portal.serving.lone import become
from portal.serving.site import check_broker


class Command(FlexdeskCommand):
    help = "Start the jobs that are due, until Ctrl-C. A second one does no harm. `serve` includes this."

    def run(self, **options: Any) -> None:
        check_broker()
        resume(timezone.now())
        self.report("Scheduling jobs.")
        become(processes.beat())
