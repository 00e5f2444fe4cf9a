"""Finding whose readings a file of many meters holds."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

from buildings.errors import InputError
from buildings.metering.formats.channels import Channel
from buildings.metering.formats.report import quoted
from buildings.portfolio.models import Building
from buildings.portfolio.validators import plain_id

_UNIT_AT_END = re.compile(r"(?:[\s_,-]+(?:[kM]?Wh?|°[CF])|\s*[(\[][^()\[\]]*[)\]])$", re.IGNORECASE)
_SHORTEST_LABEL = 3  # A status of "A" or a register "1" must not find the site of that name.


@dataclass(frozen=True)
class Matches:
    channels: dict[Building, list[Channel]]
    unmatched: list[Channel]


def match_channels(channels: Sequence[Channel], file_name: str) -> Matches:
    """Give each channel to the building whose site id or meter id it bears, in any case and spacing."""
    by_id: dict[str, set[Building]] = defaultdict(set)
    for building in Building.objects.all():
        for text in filter(None, (building.site, building.meter_id)):
            by_id[plain_id(text)].add(building)
    matches = Matches({}, [])
    for channel in channels:
        found = next(filter(None, (_bearers(ids, by_id) for ids in _ids_of(channel))), set())
        if len(found) > 1:
            sites = " and ".join(sorted(building.site for building in found))
            raise InputError(
                f"{file_name}: the channel {quoted(channel.full_name)} matches both {sites}. "
                "Correct their meter ids, or import it into one building."
            )
        if found:
            matches.channels.setdefault(found.pop(), []).append(channel)
        else:
            matches.unmatched.append(channel)
    return matches


def named(channels: Iterable[Channel]) -> str:
    return ", ".join(map(quoted, dict.fromkeys(channel.meter or channel.full_name for channel in channels)))


def _ids_of(channel: Channel) -> list[list[str]]:
    """Return what may be its id, the surest first: its meter's, its header or rows', its sheet's or file's."""
    labels = [label for label in channel.labels if len(label) >= _SHORTEST_LABEL]
    names = [channel.name, *labels]
    return [
        [channel.meter],
        names,
        [_UNIT_AT_END.sub("", name) for name in names],
        [channel.part, PurePosixPath(channel.part).stem],
    ]


def _bearers(ids: list[str], by_id: dict[str, set[Building]]) -> set[Building]:
    return {building for text in ids for building in by_id.get(plain_id(text), ())}
