import time
from pathlib import Path
from typing import Any

from django.core.management import CommandParser
from django.utils import timezone

from buildings.bulk.portfolios import store_portfolio
from buildings.errors import InputError
from buildings.metering.importing import read_folder
from buildings.schedules.planning import REPLAY_DAYS
from portal.management.base import FlexdeskCommand
from portal.management.scheduling import schedule

MAX_REPLAY_DAYS = 730
OUTLOOKS_UNTIL_SECONDS = 50  # From the start of the command. The rest are left to the workers.


class Command(FlexdeskCommand):
    is_audited = True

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
            for assumption in file.assumptions:
                self.report(f"Note: {file.site.site}: {assumption}")
            for warning in file.warnings:
                self.report(f"Warning: {file.site.site}: {warning}")
        changes = store_portfolio(files, now)
        schedule(changes, options["replay"], now, deadline, self.report)
        count = sum(change.count for change in changes)
        buildings = "1 building" if len(changes) == 1 else f"{len(changes)} buildings"
        self.stdout.write(f"Loaded {buildings}, with {count:,} new readings.")
