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
_OFFICE_PLANT = (("Chiller 1", 90), ("Chiller 2", 90), ("Air handling units", 65), ("Car chargers", 44))
_SHOP_PLANT = (("Chilled cabinets", 70), ("Freezer pack", 55), ("Bakery ovens", 36))
_COLD_PLANT = (("Compressor 1", 250), ("Compressor 2", 250), ("Blast freezer", 160), ("Condenser fans", 45))
_HOTEL_PLANT = (("Heat pumps", 80), ("Laundry", 45), ("Water heaters", 36))

# Large, and available at all hours, so that a breakdown at any of them shows in the portfolio.
ROUND_THE_CLOCK = (
    Site("Aldermere General Hospital", uses.HOSPITAL, 880, 30, (generator(1000),)),
    Site(
        "Frostwick Cold Store",
        uses.COLD_STORE,
        820,
        15,
        (flexible("Compressors", 90),),
        appliances=_COLD_PLANT,
    ),
    Site("Kestrel Fen Data Centre", uses.DATA_CENTRE, 760, 5, (battery(250, 300), generator(350))),
    Site("Ironbeck Mouldings", uses.FACTORY, 900, 15, (service_level("Moulding lines", 90),)),
    Site("Ottermill Water Works", uses.WATER_WORKS, 720, 30, (service_level("High-lift pumps", 50),)),
    Site(
        "Veldhaven Cold Store", uses.COLD_STORE, 700, 15, (service_level("Freezer halls", 70),), NETHERLANDS
    ),
    Site("Thornlow Infirmary", uses.HOSPITAL, 740, 30, (generator(800),)),
    Site("Zandermeer Dairy", uses.FACTORY, 780, 15, (generator(900),), NETHERLANDS),
)
# Small, and behind loggers that lose their connection.
POORLY_CONNECTED = (
    Site("Larkfold Supermarket", uses.SUPERMARKET, 210, 15, (flexible("Refrigeration", 55),)),
    Site("Harrowmere Hotel", uses.HOTEL, 240, 30, (flexible("Heat pumps", 70),), appliances=_HOTEL_PLANT),
    Site("Wrenstead Academy", uses.SCHOOL, 190, 30, (flexible("Ventilation", 70, **_SCHOOL_HOURS),)),
)
OTHERS = (
    Site(
        "Quillgate House",
        uses.OFFICE,
        620,
        15,
        (flexible("Cooling and fans", 60), battery(100, 200)),
        appliances=_OFFICE_PLANT,
    ),
    Site("Saltmarsh Quay Offices", uses.OFFICE, 480, 30, (generator(500),)),
    Site("Lindenkade Tower", uses.OFFICE, 540, 15, (service_level("Floors and plant", 120),), NETHERLANDS),
    Site("Elmsworth Science Campus", uses.UNIVERSITY, 560, 60, (service_level("Laboratories", 190),)),
    Site(
        "Marlbrook Shopping Centre",
        uses.SHOPPING_CENTRE,
        640,
        30,
        (flexible("Air conditioning", 75, floor_kw=20),),
    ),
    Site(
        "Tansy Cross Supermarket",
        uses.SUPERMARKET,
        300,
        15,
        (flexible("Refrigeration", 55),),
        appliances=_SHOP_PLANT,
    ),
    Site("Sunnerby Solar Depot", uses.WAREHOUSE, 170, 10, (battery(40, 120),), solar_kw=420),
    Site("Fernhollow School", uses.SCHOOL, 130, 60, (generator(150),), reviewed=False),
)
ESTABLISHED = (*ROUND_THE_CLOCK, *POORLY_CONNECTED, *OTHERS)

_NEW_PLACES = ("Brackwater", "Cobbleden", "Dunmarrow", "Eastwold", "Foxmere", "Gorsley Vale", "Hazelwick")


def newcomer(number: int) -> Site:
    """Return one of an endless chain of leisure centres, counted from 0."""
    lap, place = divmod(number, len(_NEW_PLACES))
    name = f"{_NEW_PLACES[place]} Leisure Centre" + (f" {lap + 1}" if lap else "")
    return Site(name, uses.LEISURE_CENTRE, 140, 30, (generator(150),), reviewed=False)
