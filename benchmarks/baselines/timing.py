"""Print as JSON each fast method's CPU-ms for one building and event, over a folder's placebo events."""

import json
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from benchmarks.baselines.targets import FAST_METHODS
from buildings.metering.formats.folder import read_sites
from forecasting.baselines.case import Case
from forecasting.baselines.methods import METHODS
from forecasting.baselines.record import Record
from forecasting.baselines.result import Method, NoBaseline
from portal.baselining.events import read_events
from portal.baselining.portfolio import record_of


def mean_cpu_ms(method: Method, records: Sequence[Record]) -> float:
    """Time all from readings in memory to the result, as if each event were the only one asked about."""
    started_s = time.process_time()
    for record in records:
        for event in record.events:
            with suppress(NoBaseline):
                method(Case.of(replace(record), event))  # A copy has none of the record's cached tables.
    return 1000 * (time.process_time() - started_s) / sum(len(record.events) for record in records)


def main(folder: Path) -> None:
    sites = read_sites(folder)
    events = read_events(folder / "placebo_events.csv", sites)
    records = [record_of(site, events[site.site]) for site in sites]
    mean_cpu_ms(METHODS[FAST_METHODS[0]], records)  # Loads the holidays, which a worker does once.
    print(json.dumps({name: mean_cpu_ms(METHODS[name], records) for name in FAST_METHODS}))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
