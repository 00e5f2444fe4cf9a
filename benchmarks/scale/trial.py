"""One portfolio, in a process of its own. Its arguments are its size, a file for the results, and the steps."""

import json
import os
import sys
import tempfile
from collections.abc import Collection
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from benchmarks.errors import BenchmarkError
from benchmarks.processes import progress
from benchmarks.scale.suite import ONE_WORKER
from benchmarks.serving import set_up_django
from portal.cli import limit_threads

_UNSENT = timedelta(hours=1)  # Of readings, kept back for the monitoring pass.


def trial(count: int, steps: Collection[str]) -> dict[str, Any]:
    from django.db import connection

    from benchmarks.portfolio import TIMEZONE, build_portfolio
    from benchmarks.scale import importing, passes, visits
    from buildings.portfolio.models import Building
    from forecasting.series.grid import floor_to_interval
    from portal.database import prepare_database

    def begin(what: str) -> None:
        progress(f"{count:,} buildings: {what}")
        with connection.cursor() as cursor:  # Autovacuum would get to it within minutes.
            cursor.execute("ANALYZE")

    prepare_database()
    found: dict[str, Any] = {}
    end = floor_to_interval(datetime.now(UTC), 15, TIMEZONE) - _UNSENT
    if is_imported := "import" in steps or "plan" in steps:
        compares = "import" in steps and connection.vendor == "postgresql"
        found["import"] = importing.import_year(count, end, compares=compares)
    else:
        progress(f"{count:,} buildings: copying a few that are planned")
        build_portfolio(count, end, days=365, originals=1)
    # No meter reports while the portfolio is planned, which may take an hour.
    Building.objects.update(simulated=True, silent_after_minutes=24 * 60)
    if is_imported and set(steps) != {"import"}:
        begin("the first plan, with its replay")
        found["first plan"] = passes.plan_everything(2)
        passes.finish_replay()
    elif not is_imported and "monitor" not in steps:
        passes.monitor_everything()  # A copy has no actual availability for the pages to show.
    for step, what, measure in [
        ("plan", "planning with two workers", lambda: passes.plan_everything(2)),
        (ONE_WORKER, "planning with one worker", lambda: passes.plan_everything(1)),
        ("monitor", "monitoring", passes.monitor_everything),
        ("pages", "pages", visits.visit_pages),
        ("live", "live readings", visits.send_live),
    ]:
        if step in steps:
            begin(what)
            found[step] = measure()
    return found | {"load": os.getloadavg()[1]}


if __name__ == "__main__":
    limit_threads()
    with tempfile.TemporaryDirectory() as home:
        set_up_django(Path(home), os.environ["DATABASE_URL"], os.environ["CELERY_BROKER_URL"])
        try:
            Path(sys.argv[2]).write_text(json.dumps(trial(int(sys.argv[1]), sys.argv[3:])))
        except BenchmarkError as error:
            sys.exit(str(error))
