import time
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser
from django.utils import timezone

from buildings.errors import InputError
from buildings.metering.importing import read_folder, store_folder
from buildings.metering.readings import Change
from buildings.portfolio.models import Building
from buildings.schedules.outlooks import (
    make_outlook_shares,
    make_outlooks,
    save_outlook_shares,
    save_outlooks,
)
from buildings.schedules.planning import REPLAY_DAYS
from buildings.schedules.replay import replay
from buildings.schedules.triggers import request_outlook
from portal.management.base import FlexdeskCommand

MAX_REPLAY_DAYS = 730
OUTLOOKS_UNTIL_SECONDS = 70  # From the start of the command. The rest are left to the workers.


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
        now, deadline = timezone.now(), time.monotonic() + OUTLOOKS_UNTIL_SECONDS
        files = read_folder(options["portfolio"], now)
        for file in files:
            for warning in file.warnings:
                self.report(f"Warning: {file.site.site}: {warning}")
        changes = store_folder(files, now)
        failures = []
        for number, (change, error) in enumerate(replay(changes, options["replay"], now), 1):
            if number <= len(changes):
                self.report(f"[{number}/{len(changes)}] {_describe(change)}")
            if error:
                failures.append(f"{change.building.site} ({type(error).__name__}: {error})")
        self._leave_outlooks(changes, now, deadline)
        if failures:
            raise CommandError(
                f"All readings are stored, but these could not be scheduled: {'; '.join(failures)}. "
                "Run the command again once that is mended."
            )
        count = sum(change.count for change in changes)
        buildings = "1 building" if len(changes) == 1 else f"{len(changes)} buildings"
        self.stdout.write(f"Loaded {buildings}, with {count:,} new readings.")

    def _leave_outlooks(self, changes: Sequence[Change], now: datetime, deadline: float) -> None:
        self.report("Making the month-ahead outlook.")
        left = [
            change.building
            for change in changes
            if time.monotonic() >= deadline or not self._made_outlook(change.building, now)
        ]
        save_outlook_shares(make_outlook_shares())
        # The workers take up by themselves each building without one, a few at a time.
        for building in left:
            if building.outlooks.exists():
                request_outlook(building, now)
        if left:
            self.report(f"{len(left)} of the outlooks will be made by the workers of `flexdesk serve`.")

    def _made_outlook(self, building: Building, now: datetime) -> bool:
        try:
            save_outlooks(building, make_outlooks(building, now), now)
        except Exception as error:  # The schedules stand without it.
            self.report(f"Warning: {building.site}: no outlook ({type(error).__name__}: {error}).")
            return False
        return True


def _describe(change: Change) -> str:
    until = change.building.historic_until
    historic = f"; historic, replayed to {until.isoformat()}" if until else ""
    return f"{change.building.site}: {change.count:,} new readings{historic}"
