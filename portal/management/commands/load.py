from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser
from django.utils import timezone

from buildings.errors import InputError
from buildings.metering.importing import read_folder, store_folder
from buildings.metering.readings import Change
from buildings.schedules.planning import REPLAY_DAYS
from buildings.schedules.replay import replay
from portal.management.base import FlexdeskCommand

MAX_REPLAY_DAYS = 730


class Command(FlexdeskCommand):
    help = "Import a portfolio folder, and schedule each building's last days as if live, and the week after."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("portfolio", type=Path, help="A folder with sites.csv and the meter files.")
        parser.add_argument(
            "--replay",
            type=int,
            default=REPLAY_DAYS,
            metavar="DAYS",
            help="Days to replay (default %(default)s).",
        )

    def run(self, **options: Any) -> None:
        if not 0 <= options["replay"] <= MAX_REPLAY_DAYS:
            raise InputError(f"--replay must be from 0 to {MAX_REPLAY_DAYS} days, not {options['replay']}.")
        now = timezone.now()
        files = read_folder(options["portfolio"], now)
        for file in files:
            for warning in file.warnings:
                self.report(f"Warning: {file.site.site}: {warning}")
        changes = store_folder(files, now)
        failures = []
        for number, (change, error) in enumerate(replay(changes, options["replay"], now), 1):
            self.report(f"[{number}/{len(changes)}] {_describe(change)}")
            if error:
                failures.append(f"{change.building.site} ({type(error).__name__}: {error})")
        if failures:
            raise CommandError(
                f"All readings are stored, but these could not be scheduled: {'; '.join(failures)}. "
                "Run the command again once that is mended."
            )
        count = sum(change.count for change in changes)
        buildings = "1 building" if len(changes) == 1 else f"{len(changes)} buildings"
        self.stdout.write(f"Loaded {buildings}, with {count:,} new readings.")


def _describe(change: Change) -> str:
    until = change.building.historic_until
    historic = f"; historic, replayed to {until.isoformat()}" if until else ""
    return f"{change.building.site}: {change.count:,} new readings{historic}"
