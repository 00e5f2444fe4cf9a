from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from buildings.errors import InputError
from portal.management.base import FlexdeskCommand
from portal.management.reading import add_reading_arguments, reading_options


class Command(FlexdeskCommand):
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--timezone", required=True, metavar="ZONE", help="such as Europe/London")
        add_reading_arguments(parser)

    def run(self, **options: Any) -> None:
        from buildings.metering.formats.export import Export
        from buildings.metering.formats.writing import reading_csv

        export = Export.at(Path(options["file"]), reading_options(options["timezone"], options))
        reading = export.read()
        for assumption in reading.assumptions:
            self.report(f"Note: {assumption}")
        for warning in reading.warnings:
            self.report(f"Warning: {warning}")
        if not reading.series:
            raise InputError(f"{export.name} has no usable readings.")
        for lines in reading_csv(reading, options["timezone"], weather=options["weather"]):
            self.stdout.write(lines, ending="")
