from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from buildings.errors import InputError
from portal.management.base import FlexdeskCommand


class Command(FlexdeskCommand):
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("portfolio", type=Path, help="the folder that holds sites.csv")
        add(
            "--events",
            type=Path,
            required=True,
            metavar="FILE",
            help="a CSV file of start, end and perhaps site",
        )
        add("--method", required=True, metavar="NAME", help="such as around, before, pjm or caiso")
        add("--out", type=Path, required=True, metavar="FILE", help="the CSV file to write")

    def run(self, **options: Any) -> None:
        from forecasting.baselines.methods import METHODS
        from portal.baselining.portfolio import write_baselines

        if (method := options["method"]) not in METHODS:
            raise InputError(f"There is no method named {method!r}. Choose from: {', '.join(METHODS)}.")
        folder, events, out = (Path(options[name]) for name in ("portfolio", "events", "out"))
        write_baselines(folder, events, method, out, self.report)
