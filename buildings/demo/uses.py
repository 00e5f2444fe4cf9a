"""How each kind of building draws power. Shares are of the building's size in kW."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Use:
    name: str
    idle_share: float  # Drawn at all hours. The rest follows how busy the building is.
    busy_hours: tuple[tuple[float, float, float], ...]  # From, until, and how busy that makes it.
    busy_by_day: tuple[float, float, float]  # On a working day, a Saturday, and a Sunday or holiday.
    plant_share: float  # Ventilation, pumps and refrigeration: the flexible load in mild weather.
    cooling_share_per_c: float = 0.0
    heating_share_per_c: float = 0.0
    noise_share: float = 0.025


OFFICE = Use("Office", 0.34, ((6.5, 19, 0.45), (8.5, 17, 0.55)), (1, 0.1, 0.03), 0.3, 0.016, 0.008)
SCHOOL = Use(
    "School", 0.24, ((7, 18, 0.35), (8.5, 15.5, 0.55), (11, 13.5, 0.1)), (1, 0.08, 0), 0.25, 0.004, 0.012
)
UNIVERSITY = Use("University", 0.45, ((7.5, 21.5, 0.4), (9, 17.5, 0.6)), (1, 0.3, 0.2), 0.32, 0.012, 0.006)
SUPERMARKET = Use("Supermarket", 0.56, ((6, 22, 0.8), (11, 19, 0.2)), (0.95, 1, 0.7), 0.42, 0.014, 0.003)
SHOPPING_CENTRE = Use(
    "Shopping centre", 0.26, ((8, 20.5, 0.8), (11, 17, 0.2)), (0.9, 1, 0.75), 0.36, 0.018, 0.006
)
HOTEL = Use("Hotel", 0.5, ((6, 23, 0.4), (6.5, 10, 0.4), (17.5, 22, 0.6)), (0.9, 1, 0.9), 0.3, 0.012, 0.008)
LEISURE_CENTRE = Use(
    "Leisure centre", 0.48, ((6, 22, 0.7), (16.5, 20.5, 0.3)), (1, 0.95, 0.9), 0.4, 0.004, 0.008
)
RESTAURANT = Use("Restaurant", 0.3, ((8, 23.5, 0.5), (12, 14.5, 0.3), (18, 22, 0.5)), (0.9, 1, 0.9), 0.2)
WAREHOUSE = Use("Warehouse", 0.42, ((5.5, 21.5, 0.7), (8, 16, 0.3)), (1, 0.6, 0.3), 0.15, 0.002, 0.006)
HOSPITAL = Use("Hospital", 0.66, ((6.5, 21, 0.45), (8, 17.5, 0.55)), (1, 0.5, 0.42), 0.3, 0.012, 0.003, 0.015)
COLD_STORE = Use("Cold store", 0.76, ((5, 19, 1),), (1, 0.6, 0.3), 0.74, 0.014)
DATA_CENTRE = Use("Data centre", 0.92, ((8, 23, 1),), (1, 0.7, 0.7), 0.24, 0.008, noise_share=0.008)
FACTORY = Use("Factory", 0.62, ((6, 22, 0.65), (7, 16, 0.35)), (1, 0.45, 0.2), 0.2, 0.003, 0.002)
WATER_WORKS = Use("Water works", 0.7, ((5, 23, 0.4), (6, 10, 0.6), (17, 21, 0.5)), (1, 0.95, 0.9), 0.8, 0.004)
