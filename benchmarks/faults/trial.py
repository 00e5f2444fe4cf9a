"""One set-up, in a process of its own. Its arguments are the set-up, the count of kills, the seed and a folder."""

import json
import os
import sys
import time
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from benchmarks.errors import BenchmarkError
from benchmarks.faults.kills import Kill, draw_kills
from benchmarks.faults.setups import Embedded, Servers, Setup
from benchmarks.faults.suite import RESULTS, SERVERS
from benchmarks.processes import progress
from benchmarks.servers import own_postgres, own_redis
from benchmarks.serving import set_up_django
from portal.cli import limit_threads

LEASE_SECONDS = 3  # A tenth of the default, which shortens every wait for a retry.


def trial(setup: Setup, kills: list[Kill], seed: int) -> dict[str, Any]:
    from benchmarks.faults.checks import breaches
    from benchmarks.faults.ledger import Ledger
    from benchmarks.faults.siege import Siege
    from buildings.jobs.models import Job
    from portal.database import prepare_database

    prepare_database()
    ledger, strikes, began = Ledger(), [], time.monotonic()
    with closing(Siege(setup, ledger, seed)) as siege:
        siege.begin()
        for number, kill in enumerate(kills, 1):
            strikes.append(siege.strike(kill))
            progress(
                f"Kill {number}, {time.monotonic() - began:.0f} s in: {kill.victim}, during {kill.phase}"
            )
        siege.end()
    return {
        "breaches": breaches(ledger),
        "kills": [[each.kill.victim, each.kill.phase, each.cut_work_short()] for each in strikes],
        "counts": {
            "Readings acknowledged": sum(len(series) for _, series in ledger.readings),
            "Files imported": len(ledger.files),
            "Schedules closed by workers": len(ledger.gates),
            "Silent meters": len(ledger.silent_sites),
            "Events dispatched": len(ledger.dispatched),
            "Events settled": len(ledger.recorded),
            "Jobs, each announced twice or more": len(ledger.job_ids),
            "Jobs that ran again": Job.objects.filter(attempt__gt=1).count(),
            "Requests that were sent again": siege.broken_request_count(),
            "Webhooks repeated under their id": len(ledger.webhooks) - len(ledger.distinct_webhooks()),
            "Longest until all were heard again, s": round(max(each.recovery_s for each in strikes)),
            "Whole trial, s": round(time.monotonic() - began),
            "Load average": round(os.getloadavg()[1], 1),
        },
    }


def main(name: str, count: int, seed: int, folder: Path) -> None:
    setup: Setup
    with ExitStack() as stack:
        if name == SERVERS:
            database, broker = stack.enter_context(own_postgres()), stack.enter_context(own_redis())
            setup, urls = Servers(folder, database, broker), (database.url, broker.url)
        else:
            setup, urls = Embedded(folder), ("", "")
        set_up_django(folder / "home", *urls, FLEXDESK_JOB_LEASE_SECONDS=str(LEASE_SECONDS))
        (folder / RESULTS).write_text(json.dumps(trial(setup, draw_kills(count, seed), seed)))


if __name__ == "__main__":
    limit_threads()
    try:
        main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]), Path(sys.argv[4]))
    except BenchmarkError as error:
        sys.exit(str(error))
