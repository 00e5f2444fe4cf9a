"""Keeping a file's channels few enough, and each with a name of its own."""

from collections import Counter
from dataclasses import replace

from buildings.metering.formats.channels import Channel
from buildings.metering.formats.report import Report
from buildings.metering.limits import MAX_CHANNELS


def check_channels(count: int, report: Report) -> None:
    if count > MAX_CHANNELS:
        raise report.error(f"it holds more than {MAX_CHANNELS:,} series. Split it.")


def distinct_names(names: list[str]) -> list[str]:
    counts, seen, distinct = Counter(names), Counter[str](), []
    for name in names:
        seen[name] += 1
        distinct.append(f"{name} #{seen[name]}" if counts[name] > 1 else name)
    return distinct


def numbered_apart(channels: list[Channel]) -> list[Channel]:
    names = distinct_names([channel.name for channel in channels])
    return [replace(channel, name=name) for channel, name in zip(channels, names, strict=True)]
