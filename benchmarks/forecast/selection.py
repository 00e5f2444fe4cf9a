"""Make one tuned-trees selection for a folder's first site, in a process that can be measured."""

import json
import sys
from pathlib import Path

from buildings.metering.formats.folder import read_sites
from buildings.metering.formats.site_file import read_site_file
from forecasting.load.history import History
from forecasting.load.tuned_trees.tuning import tune
from forecasting.series.calendars import Calendar


def main(folder: Path) -> None:
    site = read_sites(folder)[0]
    columns = read_site_file(site).columns
    history = History(
        columns["kw"], Calendar(site.timezone, site.country, site.subdivision), columns["temp_c"]
    )
    tuning = tune(history, history.load_kw.end)
    if tuning is None:
        sys.exit(f"{site.site} has too few readings for a selection.")
    print(json.dumps(tuning.report))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
