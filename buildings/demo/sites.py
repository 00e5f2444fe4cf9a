"""The demo's buildings. Every name is invented."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import time

from django.utils.text import slugify

from buildings.demo import uses
from buildings.demo.weather import ENGLAND, NETHERLANDS, Region
from buildings.portfolio.models import Resource

ResourceFields = Mapping[str, object]


@dataclass(frozen=True)
class Site:
    name: str
    use: uses.Use
    size_kw: float  # The load at its busiest, in mild weather.
    minutes: int  # The meter's interval.
    resources: tuple[ResourceFields, ...]
    region: Region = ENGLAND
    solar_kw: float = 0.0
    appliances: tuple[tuple[str, float], ...] = ()  # Name and rated kW.
    reviewed: bool = True

    @property
    def site(self) -> str:
        return slugify(self.name)

    @property
    def meters_flexible_load(self) -> bool:
        return any(resource["kind"] == Resource.Kind.FLEXIBLE_LOAD for resource in self.resources)


def generator(rated_kw: float) -> ResourceFields:
    return {"kind": Resource.Kind.GENERATOR, "name": "Standby generator", "rated_kw": rated_kw}


def battery(rated_kw: float, stored_kwh: float) -> ResourceFields:
    return {"kind": Resource.Kind.BATTERY, "name": "Battery", "rated_kw": rated_kw, "stored_kwh": stored_kwh}


def flexible(name: str, share_pct: float, **limits: object) -> ResourceFields:
    return {"kind": Resource.Kind.FLEXIBLE_LOAD, "name": name, "share_pct": share_pct, **limits}


def service_level(name: str, level_kw: float) -> ResourceFields:
    return {"kind": Resource.Kind.FIRM_SERVICE_LEVEL, "name": name, "level_kw": level_kw}


_SCHOOL_HOURS = {"weekdays": [0, 1, 2, 3, 4], "available_from": time(7), "available_until": time(18)}
# Appliances.
_OFFICE = (("Chiller 1", 90), ("Chiller 2", 90), ("Air handling units", 65), ("Car chargers", 44))
_SHOP = (("Chilled cabinets", 70), ("Freezer pack", 55), ("Bakery ovens", 36))
_COLD = (("Compressor 1", 450), ("Compressor 2", 450), ("Blast freezer", 220), ("Condenser fans", 45))
_HOTEL = (("Heat pumps", 80), ("Laundry", 45), ("Water heaters", 36))

# Large, and available at all hours, so that a breakdown at any of them shows in the portfolio.
# Their number must not make a round of turns a whole number of days, which a model would learn.
ROUND_THE_CLOCK = (
    Site("Aldermere General Hospital", uses.HOSPITAL, 1050, 30, (generator(1200),)),
    Site(
        "Frostwick Cold Store", uses.COLD_STORE, 1250, 15, (flexible("Compressors", 100),), appliances=_COLD
    ),
    Site("Kestrel Fen Data Centre", uses.DATA_CENTRE, 1020, 5, (battery(300, 400), generator(600))),
    Site("Ironbeck Mouldings", uses.FACTORY, 1150, 15, (service_level("Moulding lines", 60),)),
    Site("Zandermeer Dairy", uses.FACTORY, 1100, 15, (generator(1250),), NETHERLANDS),
)
# Small, and behind loggers that lose their connection.
POORLY_CONNECTED = (
    Site("Larkfold Supermarket", uses.SUPERMARKET, 210, 15, (flexible("Refrigeration", 55),)),
    Site("Harrowmere Hotel", uses.HOTEL, 240, 30, (flexible("Heat pumps", 70),), appliances=_HOTEL),
    Site("Wrenstead Academy", uses.SCHOOL, 190, 30, (flexible("Ventilation", 70, **_SCHOOL_HOURS),)),
)
# Its size is that of the base load, to which its metered appliances add.
KITCHEN = Site(
    "Copper Ladle Kitchen", uses.RESTAURANT, 7, 5, ({"kind": Resource.Kind.APPLIANCES, "name": "Appliances"},)
)
OTHERS = (
    Site(
        "Quillgate House",
        uses.OFFICE,
        520,
        15,
        (flexible("Cooling", 60), battery(50, 100)),
        appliances=_OFFICE,
    ),
    KITCHEN,
    Site("Lindenkade Tower", uses.OFFICE, 280, 15, (service_level("Floors and plant", 130),), NETHERLANDS),
    Site("Elmsworth Science Campus", uses.UNIVERSITY, 460, 60, (flexible("Ventilation", 50),)),
    Site("Marlbrook Arcade", uses.SHOPPING_CENTRE, 440, 30, (flexible("Cooling", 75, floor_kw=20),)),
    Site("Tansy Cross Supermarket", uses.SUPERMARKET, 300, 15, (flexible("Chillers", 55),), appliances=_SHOP),
    Site("Ottermill Water Works", uses.WATER_WORKS, 190, 30, (service_level("High-lift pumps", 70),)),
    Site("Veldhaven Cold Store", uses.COLD_STORE, 260, 15, (flexible("Compressors", 50),), NETHERLANDS),
    Site("Thornlow Infirmary", uses.HOSPITAL, 340, 30, (battery(80, 160),)),
    Site("Sunnerby Solar Depot", uses.WAREHOUSE, 170, 10, (battery(40, 120),), solar_kw=420),
    Site("Fernhollow School", uses.SCHOOL, 90, 60, (generator(100),), reviewed=False),
)
ESTABLISHED = (*ROUND_THE_CLOCK, *POORLY_CONNECTED, *OTHERS)

_NEW_PLACES = ("Brackwater", "Cobbleden", "Dunmarrow", "Eastwold", "Foxmere", "Gorsley Vale", "Hazelwick")


def newcomer(number: int) -> Site:
    """Return one of an endless chain of leisure centres, counted from 0."""
    lap, place = divmod(number, len(_NEW_PLACES))
    name = f"{_NEW_PLACES[place]} Leisure Centre" + (f" {lap + 1}" if lap else "")
    return Site(name, uses.LEISURE_CENTRE, 90, 30, (generator(100),), reviewed=False)
