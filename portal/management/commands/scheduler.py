from typing import Any

from django.utils import timezone

from buildings.jobs.queue import resume
from portal.management.base import FlexdeskCommand
from portal.serving import processes
from portal.serving.lone import run_alone
from portal.serving.site import check_broker


class Command(FlexdeskCommand):
    def run(self, **options: Any) -> None:
        check_broker()
        resume(timezone.now())
        self.report("Scheduling jobs.")
        run_alone(processes.beat())
