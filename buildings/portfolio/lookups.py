"""Finding what a command or a request names, with a message where there is no such thing."""

from collections.abc import Sequence
from difflib import get_close_matches
from typing import TypeVar

from buildings.errors import InputError
from buildings.portfolio.models import Appliance, Building, Control, Zone

Part = TypeVar("Part", Control, Zone)
_NAMES_SHOWN = 20


def building_with_site(site: str) -> Building:
    sites = list(Building.objects.values_list("site", flat=True))
    if site in sites:
        return Building.objects.get(site=site)
    near = get_close_matches(site, sites, n=1)
    cure = f"Did you mean {near[0]!r}?" if near else "Add it in Admin, or with `flexdesk sites SHEET`."
    raise InputError(f"No building has the site id {site!r}. {cure}")


def appliance_named(building: Building, name: str) -> Appliance:
    appliances = {appliance.name: appliance for appliance in building.appliances.all()}
    if name in appliances:
        return appliances[name]
    names = ", ".join(map(repr, list(appliances)[:_NAMES_SHOWN])) or "none"
    raise InputError(
        f"{building.site} has no appliance named {name[:100]!r}; it has {names}. An admin can add one under Appliances."
    )


def part_named(parts: Sequence[Part], name: str, noun: str) -> Part:
    """Find one of a building's controls, or of its zones, by its name or else by its column."""
    known = {part.column: part for part in parts} | {part.name: part for part in parts}
    if name in known:
        return known[name]
    names = ", ".join(repr(part.name) for part in parts[:_NAMES_SHOWN]) or "none"
    raise InputError(
        f"The building has no {noun} named {name[:100]!r}; it has {names}. An admin can add one under its Controls."
    )
