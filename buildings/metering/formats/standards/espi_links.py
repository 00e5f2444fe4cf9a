"""Tying a Green Button feed's blocks to their reading types and usage points: by links, or else by order."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from buildings.metering.formats.naming import check_channels
from buildings.metering.formats.report import Report
from buildings.metering.formats.standards.espi_feed import Resource

_LONGEST_HREF = 2000
_ROOT = re.compile(r"^.*/resource/|^\s*https?://[^/]*")
_BY_ORDER = "Links do not tie the feed's entries together, so their order does."


@dataclass(eq=False)
class MeterReading:
    resource: Resource  # Its own entry; or, in a feed without one, its first block.
    blocks: list[Resource] = field(default_factory=list)
    reading_type: Resource | None = None
    usage_point: Resource | None = None


def addresses(resource: Resource, *relations: str) -> list[str]:
    """Return its links as paths, since a feed may mix absolute and relative ones."""
    hrefs = (
        href[:_LONGEST_HREF]
        for relation in relations
        for rel, href in resource.entry.links
        if rel == relation
    )
    return [path for href in hrefs if (path := _ROOT.sub("", href.partition("?")[0]).strip(" /"))]


def tie(resources: list[Resource], report: Report) -> list[MeterReading]:
    points, readings, types, blocks = (
        [each for each in resources if each.kind == kind]
        for kind in ("UsagePoint", "MeterReading", "ReadingType", "IntervalBlock")
    )
    found: dict[Resource, MeterReading] = {}
    of_blocks, dividers = _Index(readings, below="IntervalBlock"), sorted([*points, *types], key=_position)
    loose: dict[tuple[int, str], Resource] = {}
    for block in (each for each in blocks if each.readings or each.faults):
        owner = of_blocks.owner(block, report)
        if (
            owner is None
        ):  # Blocks belong together until another kind of entry, or another address, parts them.
            run = bisect_left(dividers, block.position, key=_position)
            owner = loose.setdefault((run, "".join(addresses(block, "up")[:1])), block)
        found.setdefault(owner, MeterReading(owner)).blocks.append(block)
    check_channels(len(found), report)
    if (
        _BY_ORDER in report.assumptions
        and list(found) == readings[-1:]
        and len(found[readings[-1]].blocks) > 1
    ):
        raise report.error(  # All the MeterReadings come first, so order says nothing.
            "no link says which MeterReading this IntervalBlock belongs to. Export one meter at a time.",
            blocks[0].line,
        )
    of_readings, of_types = _Index(points, below="MeterReading"), _Index(types)
    firsts: dict[tuple[str, ...], Resource] = {}
    for each in found.values():
        point = of_readings.owner(each.resource, report)
        if point and (own := addresses(point, "self")):  # A usage point may be listed again for each period.
            point = firsts.setdefault((own[0], point.entry.title, *point.fields.values()), point)
        each.usage_point = point
        related = [*addresses(each.resource, "related"), *addresses(each.blocks[0], "related")]
        each.reading_type = of_types.linked(related, each.resource) or of_types.linking_to(each.resource)
    _type_by_order(list(found.values()), readings, types, report)
    return list(found.values())


def _position(resource: Resource) -> int:
    return resource.position


def _last_before(candidates: list[Resource], resource: Resource) -> Resource:
    """Return the last that comes before the resource, or else the first."""
    return candidates[max(bisect_left(candidates, resource.position, key=_position) - 1, 0)]


def _with_ancestors(paths: Iterable[str]) -> Iterator[str]:
    for path in paths:
        while path:
            yield path
            path = path.rpartition("/")[0]


class _Index:
    """Resources of one kind, by their own addresses and by those of the collections below them."""

    def __init__(self, resources: list[Resource], below: str = "") -> None:
        self._resources = resources
        self._at: dict[str, list[Resource]] = defaultdict(list)
        self._pointing: dict[str, list[Resource]] = defaultdict(list)
        for each in resources:
            related = addresses(each, "related")
            for path in {*addresses(each, "self"), *(path for path in related if below and below in path)}:
                self._at[path].append(each)
            for path in related:
                self._pointing[path].append(each)

    def linked(self, paths: Iterable[str], near: Resource) -> Resource | None:
        """Feeds that are joined end to end repeat their addresses, so the nearest wins."""
        candidates = next((self._at[path] for path in paths if path in self._at), None)
        if candidates and len(candidates) > 1 and candidates[0].kind == "ReadingType":
            after = bisect_left(candidates, near.position, key=_position)
            return min(
                candidates[max(after - 1, 0) : after + 1], key=lambda each: abs(each.position - near.position)
            )
        return _last_before(candidates, near) if candidates else None

    def linking_to(self, resource: Resource) -> Resource | None:
        return next(
            (self._pointing[path][0] for path in addresses(resource, "self") if path in self._pointing), None
        )

    def owner(self, resource: Resource, report: Report) -> Resource | None:
        paths = [*_with_ancestors(addresses(resource, "up", "self")), *addresses(resource, "related")]
        owner = self.linked(paths, resource) or self.linking_to(resource)
        if owner or not self._resources:
            return owner
        if len(self._resources) > 1:
            report.assume(_BY_ORDER)
        return _last_before(self._resources, resource)


def _type_by_order(
    found: list[MeterReading], readings: list[Resource], types: list[Resource], report: Report
) -> None:
    untyped = [each for each in found if each.reading_type is None]
    if not untyped or not types:
        return
    owners = readings or [each.resource for each in found]
    if all(each.fields == types[0].fields for each in types):
        paired = dict.fromkeys(owners, types[0])
    elif len(owners) == len(types):
        paired = dict(zip(owners, types, strict=True))
        report.assume(_BY_ORDER)
    else:
        raise report.error(
            f"no link says which of the {len(types)} ReadingTypes gives these readings' unit. "
            "Export one meter at a time.",
            untyped[0].resource.line,
        )
    for each in untyped:
        each.reading_type = paired[each.resource]
