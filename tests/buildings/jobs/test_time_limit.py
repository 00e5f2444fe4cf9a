import signal
import subprocess
import sys
import time

import pytest
from django.conf import settings

from buildings.jobs.time_limit import time_limit

DEAF_JOB = """
import time
from buildings.jobs.time_limit import time_limit

with time_limit(0.05):
    while True:
        try:
            time.sleep(60)
        except TimeoutError:
            pass
"""


def test_work_that_hangs_is_interrupted():
    with pytest.raises(TimeoutError, match=r"limit of 0\.2 seconds"), time_limit(0.2):
        time.sleep(60)


def test_work_that_finishes_leaves_no_alarm_behind():
    with time_limit(60):
        pass

    assert signal.getitimer(signal.ITIMER_REAL) == (0, 0)


def test_work_that_ignores_the_interruption_ends_its_process():
    result = subprocess.run(
        [sys.executable, "-c", DEAF_JOB], cwd=settings.PORTAL_DIR.parent, capture_output=True, timeout=50
    )

    assert result.returncode == 1
    assert b"Timeout" in result.stderr
