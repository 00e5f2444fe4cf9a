import os
import signal

from django.conf import settings

from buildings.jobs.kinds import Queue, job_kind
from buildings.portfolio.models import Programme
from tests.waiting import wait_for


@job_kind("hang-once", Queue.MODELS)
def hang_once(job, now):
    """Save one row. The first attempt hangs at the stage asked for, and says in which process."""
    stage = job.arguments["stage"]

    def reach(reached):
        if reached == stage and job.attempt == 1:
            (settings.HOME / f"{stage}.pid").symlink_to(str(os.getpid()))  # A link appears whole.
            signal.pause()

    def save():
        Programme.objects.create(name=f"{stage} {job.attempt}")
        reach("saving")

    reach("computing")
    return save


@job_kind("wait-for-file", Queue.MODELS)
def wait_for_file(job, now):
    wait_for((settings.HOME / "go").exists)
    return lambda: None
