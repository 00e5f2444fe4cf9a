"""Replay one portfolio in a database of its own: `python -m benchmarks.nominations.replaying FOLDER YEAR`."""

import json
import os
import sys
import tempfile
from datetime import UTC, date, datetime
from pathlib import Path

import django

PRESET_NAMES = ("default", "caiso-pdr", "dfs", "coned-csrp", "cbp", "cbp-2006")
EVENT_COUNT = 3000  # For each preset.


def main(folder: Path, year: int) -> None:
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(FLEXDESK_HOME=home, DJANGO_SETTINGS_MODULE="portal.settings")
        for name in ("DATABASE_URL", "CELERY_BROKER_URL"):  # Never a real installation's.
            os.environ.pop(name, None)
        django.setup()
        print(json.dumps(_replay(folder, year)))


def _replay(folder: Path, year: int) -> dict[str, object]:
    from benchmarks.nominations.contest import contest
    from benchmarks.nominations.year import replay_year
    from forecasting.programmes.presets import PRESETS
    from portal.database import prepare_database

    prepare_database()
    presets = {name: PRESETS[name].terms for name in PRESET_NAMES}
    replayed = replay_year(folder, date(year, 1, 1), date(year, 12, 31), presets, datetime.now(UTC))
    results = {name: contest(replayed, name, EVENT_COUNT) for name in presets}
    return {"unread_share": replayed.unread_share, "presets": results}


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
