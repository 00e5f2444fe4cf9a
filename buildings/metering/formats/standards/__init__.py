"""Formats with a specification. Whatever is none of these is read as a table."""

from collections.abc import Callable
from typing import NamedTuple

from buildings.metering.formats.channels import Channel
from buildings.metering.formats.options import Options
from buildings.metering.formats.report import Report
from buildings.metering.formats.standards import (
    epw,
    green_button,
    isd,
    json_replies,
    lcd,
    nem12,
    nem12_records,
    open_meteo_csv,
)


class Standard(NamedTuple):
    name: str
    recognises: Callable[[str], bool]
    channels: Callable[[str, Options, Report], list[Channel]]


STANDARDS: list[Standard] = [
    Standard("Green Button", green_button.recognises, green_button.channels),
    Standard("JSON", json_replies.recognises, json_replies.channels),
    Standard("NEM12", nem12_records.recognises, nem12.channels),
    Standard("EPW", epw.recognises, epw.channels),
    Standard("NOAA LCD", lcd.recognises, lcd.channels),
    Standard("NOAA ISD", isd.recognises, isd.channels),
    Standard("Open-Meteo", open_meteo_csv.recognises, open_meteo_csv.channels),
]
