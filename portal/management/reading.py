"""The options of every command that reads a meter or weather file."""

from argparse import ArgumentParser
from typing import Any

from buildings.metering.formats.options import OPTION_CHOICES, Options


def add_reading_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--weather", action="store_true", help="read outdoor temperature, and not load")
    add("--channel", default="", metavar="NAME", help="a column, register or meter id, if there are several")
    add("--unit", default="", metavar="U", help="W, kW, MW, Wh, kWh or MWh; with --weather, C or F")
    add("--stamp", default="", choices=OPTION_CHOICES["stamp"], help="which end of its interval a time marks")
    order = parser.add_mutually_exclusive_group()
    for choice, example in (("dayfirst", "31/01/2026"), ("monthfirst", "01/31/2026")):
        order.add_argument(
            f"--{choice}", dest="date_order", action="store_const", const=choice, help=f"as in {example}"
        )
    add("--decimal", default="", choices=OPTION_CHOICES["decimal"], help="the decimal mark")
    add(
        "--values",
        default="",
        choices=OPTION_CHOICES["values"],
        help="register: a running total; changes: each holds until the next",
    )
    add("--clock", default="", choices=OPTION_CHOICES["clock"], help="standard: it ignores summer time")
    add("--skip-bad-rows", action="store_true", help="warn of rows that cannot be read, and go on")


def reading_options(timezone: str, arguments: dict[str, Any]) -> Options:
    choices = {option: arguments[option] or "" for option in OPTION_CHOICES}
    choices["skip_bad_rows"] = "yes" if arguments["skip_bad_rows"] else ""
    return Options.from_text(timezone, choices, weather=arguments["weather"])
