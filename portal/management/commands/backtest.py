import math
import os
import re
from argparse import ArgumentParser, ArgumentTypeError
from datetime import date, time
from pathlib import Path
from typing import Any

from buildings.errors import InputError
from buildings.metering.limits import EARLIEST, LATEST
from forecasting.appliances import models as appliance_models
from forecasting.load.models import DEFAULT_MODEL, MODELS
from forecasting.series.fences import TUKEY_K
from portal.management.base import FlexdeskCommand


class Command(FlexdeskCommand):
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("portfolio", type=Path, help="the folder that holds sites.csv")
        add("--out", type=Path, required=True, metavar="FILE", help="the CSV file to write")
        add("--from", dest="first", type=_day, metavar="DATE", help="first local day (the last quarter's)")
        add("--to", dest="last", type=_day, metavar="DATE", help="last local day (the last whole one)")
        add("--horizon", choices=["hour", "day", "week"], default="day")
        add("--gate", type=_clock, metavar="HH:MM", help="forecast each day at this time on the day before")
        add("--interval", type=int, default=60, metavar="MINUTES", help="step of the forecast (60)")
        add("--column", choices=["kw", "flexible_kw", "w"], default="kw")
        add(
            "--model",
            choices=list(dict.fromkeys([*MODELS, *appliance_models.MODELS])),
            help=f"({DEFAULT_MODEL}, or with --column w {appliance_models.DEFAULT_MODEL})",
        )
        add("--weather", choices=["past", "known"], default="past", help="known: use the day's own weather")
        add(
            "--tukey-k", type=float, default=TUKEY_K, metavar="K", help=f"outlier fences' reach ({TUKEY_K:g})"
        )
        add("--jobs", type=int, default=os.cpu_count() or 1, metavar="N", help="processes (all cores)")

    def run(self, **options: Any) -> None:
        from forecasting.load.backtest import Plan
        from portal.backtesting.portfolio import backtest_portfolio
        from portal.backtesting.sites import APPLIANCE_COLUMN, Scope

        _check(options)
        plan = Plan(
            horizon=options["horizon"],
            gate=options["gate"],
            minutes=options["interval"],
            model=_model(options["model"], of_appliances=options["column"] == APPLIANCE_COLUMN),
            weather_known=options["weather"] == "known",
            tukey_k=options["tukey_k"],
        )
        scope = Scope(options["column"], options["first"], options["last"])
        folder, out = Path(options["portfolio"]), Path(options["out"])
        self.stdout.write(backtest_portfolio(folder, out, scope, plan, options["jobs"], self.report))


def _model(name: str | None, *, of_appliances: bool) -> str:
    if of_appliances:
        name = name or appliance_models.DEFAULT_MODEL
        if why := appliance_models.why_unavailable(name):
            raise InputError(why)
    elif name and name not in MODELS:
        raise InputError(
            f"The model {name} is for appliances. Add --column w, or choose from: {', '.join(MODELS)}."
        )
    return name or DEFAULT_MODEL


def _check(options: dict[str, Any]) -> None:
    first, last, minutes = options["first"], options["last"], options["interval"]
    if first and last and first > last:
        raise InputError(f"--from {first} is after --to {last}. Swap them.")
    if options["gate"] is not None and options["horizon"] != "day":
        raise InputError("--gate goes only with --horizon day. Leave one of them out.")
    if not 1 <= minutes <= 1440:
        raise InputError(f"--interval must be from 1 to 1440 minutes, not {minutes}.")
    if options["horizon"] == "hour" and 60 % minutes:
        raise InputError(f"With --horizon hour, --interval must divide an hour, like 15; {minutes} does not.")
    if not 0 < options["tukey_k"] < math.inf:
        raise InputError(f"--tukey-k must be a number above 0, not {options['tukey_k']}.")
    if options["jobs"] < 1:
        raise InputError(f"--jobs must be 1 or more, not {options['jobs']}.")


def _day(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a date. Write it like 2026-03-01.") from None
    if not EARLIEST.year <= day.year <= LATEST.year:
        raise ArgumentTypeError(f"{text} is not in the years {EARLIEST.year} to {LATEST.year}.")
    return day


def _clock(text: str) -> time:
    if not (match := re.fullmatch(r"([01]?[0-9]|2[0-3]):([0-5][0-9])", text)):
        raise ArgumentTypeError(f"{text!r} is not a time of day. Write it like 10:00.")
    return time(int(match[1]), int(match[2]))
