"""The scheduler's process: Celery's beat. It sends tasks by name, so it need not load Django's apps or pandas."""

import time
import warnings
from typing import Any

from celery import Celery
from celery.signals import after_task_publish

from buildings.jobs.heartbeats import SCHEDULER, heartbeat_interval, start_heartbeat

app = Celery("flexdesk", fixups=[])
app.config_from_object("django.conf:settings", namespace="CELERY")
# To Django, a process that never loads the apps is for ever starting up.
warnings.filterwarnings("ignore", "Accessing the database during app initialization", RuntimeWarning)


class Pulse:
    """Beat counts as alive only while the broker takes its ticks, so a broker that is down shows too."""

    def __init__(self) -> None:
        self._sent_at: float | None = None

    def note_tick(self, **_: Any) -> None:
        is_first, self._sent_at = self._sent_at is None, time.monotonic()
        if is_first:
            start_heartbeat([SCHEDULER], self._is_ticking)

    def _is_ticking(self) -> bool:
        return time.monotonic() - (self._sent_at or 0) < 2 * heartbeat_interval().total_seconds()


if __name__ == "__main__":
    after_task_publish.connect(Pulse().note_tick, weak=False)
    # This scheduler keeps no file to be corrupted: the database knows which periods have had their jobs.
    app.Beat(scheduler="celery.beat:Scheduler", loglevel="WARNING", quiet=True).run()
