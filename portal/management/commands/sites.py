from pathlib import Path
from typing import Any

from django.core.management import CommandParser
from django.utils import timezone

from buildings.bulk.sheet import apply_sheet
from buildings.metering.formats.archives import read_file
from portal.management.base import FlexdeskCommand


class Command(FlexdeskCommand):
    is_audited = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("sheet", type=Path, help="CSV or xlsx, with a row for each building")
        parser.add_argument("--dry-run", action="store_true", help="say what would change, and store nothing")

    def run(self, **options: Any) -> None:
        path, dry_run = Path(options["sheet"]), options["dry_run"]
        outcome = apply_sheet(read_file(path), path.name, now=timezone.now(), dry_run=dry_run)
        for warning in outcome.warnings:
            self.report(f"Warning: {warning}")
        for site in outcome.created:
            self.stdout.write(f"{site}: new")
        for site, columns in outcome.updated.items():
            self.stdout.write(f"{site}: new {', '.join(columns)}")
        self.stdout.write(
            f"Buildings: {outcome.counts}.{' This was a dry run, and nothing is stored.' * dry_run}"
        )
