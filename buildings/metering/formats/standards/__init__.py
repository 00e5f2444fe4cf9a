"""Formats with a specification. Whatever is none of these is read as a table."""

from collections.abc import Callable
from typing import NamedTuple

from buildings.metering.formats.channels import Channel
from buildings.metering.formats.options import Options
from buildings.metering.formats.report import Report


class Standard(NamedTuple):
    name: str
    recognises: Callable[[str], bool]
    channels: Callable[[str, Options, Report], list[Channel]]


STANDARDS: list[Standard] = []
