"""The types of appliance, and the class and limits that each begins with.

The classes follow Andrade (2023), table 5.1, where it has the type. The limits are our own cautious assumptions.
"""

from dataclasses import asdict, dataclass
from typing import Any

from django.db import models


class Flexibility(models.TextChoices):
    NEITHER = "neither", "Not flexible"
    SHIFTABLE = "shiftable", "Shiftable in time"
    REDUCIBLE = "reducible", "Reducible in power"
    BOTH = "both", "Shiftable and reducible"


class ApplianceType(models.TextChoices):
    FRIDGE = "fridge"
    FREEZER = "freezer"
    COLD_ROOM = "cold_room", "Cold room"
    HVAC = "hvac", "HVAC"
    DISHWASHER = "dishwasher"
    GLASSWASHER = "glasswasher"
    WASHING_MACHINE = "washing_machine", "Washing machine"
    DRYER = "dryer"
    WATER_HEATER = "water_heater", "Water heater"
    WATER_COOLER = "water_cooler", "Water cooler"
    ICE_MAKER = "ice_maker", "Ice maker"
    EV_CHARGER = "ev_charger", "EV charger"
    PUMP = "pump"
    LIGHTING = "lighting"
    EXTRACTOR = "extractor"
    BLAST_CHILLER = "blast_chiller", "Blast chiller"
    OVEN = "oven"
    HOB = "hob"
    GRILL = "grill"
    FRYER = "fryer"
    MICROWAVE = "microwave"
    KETTLE = "kettle"
    COFFEE_MACHINE = "coffee_machine", "Coffee machine"
    OTHER = "other"


@dataclass(frozen=True)
class Defaults:
    """Each is a field of Appliance."""

    flexibility: str = Flexibility.NEITHER.value
    longest_off_minutes: int | None = None
    reducible_pct: float = 0.0
    longest_reduced_minutes: int | None = None
    rest_minutes: int = 0
    rebound_pct: float = 0.0
    recovery_minutes: int = 60


_T = ApplianceType
_SHIFTABLE, _REDUCIBLE, _BOTH = (
    Flexibility.SHIFTABLE.value,
    Flexibility.REDUCIBLE.value,
    Flexibility.BOTH.value,
)

DEFAULTS: dict[str, Defaults] = dict.fromkeys(_T.values, Defaults()) | {
    # Class, longest off, % reducible, longest reduced, rest, % that comes back, time to catch up.
    _T.FRIDGE.value: Defaults(_BOTH, 20, 15, 120, 120, 100, 120),
    _T.FREEZER.value: Defaults(_BOTH, 30, 20, 180, 180, 100, 180),
    _T.COLD_ROOM.value: Defaults(_BOTH, 30, 20, 120, 120, 100, 120),
    _T.HVAC.value: Defaults(_BOTH, 15, 20, 240, 60, 60, 120),
    _T.DISHWASHER.value: Defaults(_SHIFTABLE, 60, 0, None, 120, 100, 90),
    _T.GLASSWASHER.value: Defaults(_SHIFTABLE, 30, 0, None, 120, 100, 60),
    _T.WASHING_MACHINE.value: Defaults(_SHIFTABLE, 120, 0, None, 120, 100, 120),
    _T.DRYER.value: Defaults(_SHIFTABLE, 120, 0, None, 120, 100, 120),
    _T.WATER_HEATER.value: Defaults(_SHIFTABLE, 60, 0, None, 180, 100, 60),
    _T.WATER_COOLER.value: Defaults(_SHIFTABLE, 60, 0, None, 60, 80, 60),
    _T.ICE_MAKER.value: Defaults(_SHIFTABLE, 120, 0, None, 240, 100, 180),
    _T.EV_CHARGER.value: Defaults(_BOTH, 120, 50, 240, 60, 100, 180),
    _T.PUMP.value: Defaults(_REDUCIBLE, None, 15, 120, 60, 50, 120),
    _T.LIGHTING.value: Defaults(_REDUCIBLE, None, 20, None, 0, 0, 60),
    _T.EXTRACTOR.value: Defaults(_REDUCIBLE, None, 10, 60, 60, 0, 60),
}

# From the smallest household model to the largest commercial one, while it runs.
PLAUSIBLE_KW: dict[str, tuple[float, float]] = dict.fromkeys(_T.values, (0.3, 100.0)) | {
    _T.FRIDGE.value: (0.02, 4),
    _T.FREEZER.value: (0.02, 5),
    _T.COLD_ROOM.value: (0.3, 1000),
    _T.HVAC.value: (0.1, 3000),
    _T.WATER_HEATER.value: (0.3, 300),
    _T.WATER_COOLER.value: (0.03, 4),
    _T.ICE_MAKER.value: (0.05, 15),
    _T.EV_CHARGER.value: (1, 500),
    _T.PUMP.value: (0.02, 1000),
    _T.LIGHTING.value: (0.005, 500),
    _T.EXTRACTOR.value: (0.02, 100),
    _T.MICROWAVE.value: (0.3, 6),
    _T.KETTLE.value: (0.3, 30),
    _T.COFFEE_MACHINE.value: (0.2, 15),
    _T.OTHER.value: (0.005, 10_000),
}

_OTHER_NAMES = {
    "refrigerator": _T.FRIDGE,
    "fridge freezer": _T.FRIDGE,
    "air conditioner": _T.HVAC,
    "heat pump": _T.HVAC,
    "dish washer": _T.DISHWASHER,
    "tumble dryer": _T.DRYER,
    "water fountain": _T.WATER_COOLER,
    "ice machine": _T.ICE_MAKER,
    "lamp": _T.LIGHTING,
    "stove": _T.HOB,
    "coffee maker": _T.COFFEE_MACHINE,
}


def defaults_of(appliance_type: str) -> dict[str, Any]:
    return asdict(DEFAULTS[appliance_type])


def type_named(name: str) -> ApplianceType:
    words = " ".join(name.lower().replace("_", " ").replace("-", " ").split())
    return ({each.label.lower(): each for each in _T} | _OTHER_NAMES).get(words, _T.OTHER)
