from typing import Any

from django.core.management import CommandParser

from buildings.jobs.kinds import Queue
from portal.inbox import settle_inbox
from portal.management.base import FlexdeskCommand
from portal.serving import processes
from portal.serving.lone import run_alone
from portal.serving.site import check_broker


class Command(FlexdeskCommand):
    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("queue", choices=[queue.value for queue in Queue])

    def run(self, **options: Any) -> None:
        queue = Queue(options["queue"])
        if queue is Queue.IMPORTS and (inbox := settle_inbox()):
            self.report(f"Watching {inbox} for meter files.")
        check_broker()
        self.report(f"Working on the {queue} queue.")
        run_alone(processes.worker(queue))
