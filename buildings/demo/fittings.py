"""The controls, zones, strategies, tariff and past test days that some of the demo's buildings have."""

from dataclasses import asdict
from datetime import datetime, time, timedelta

from buildings.advice.trials import Wish, offer, take_up
from buildings.demo.sites import Site
from buildings.portfolio.models import Building, ComfortSettings, Programme
from buildings.programmes.in_force import terms_on
from buildings.tariffs.models import Supply, Tariff
from forecasting.control.comfort import Conditions
from forecasting.series.grid import MINUTES_PER_DAY, local_day

RESPONSIVE_SITES = ("quillgate-house", "lindenkade-tower")
UNTRIED_SITES = ("harrowmere-hotel",)  # Nobody has ever moved its controls.

ZONE_SET_POINT, CHILLED_WATER, LIGHTING = "zone_set_point_c", "chilled_water_c", "lighting_pct"
USUAL = {ZONE_SET_POINT: 22.5, CHILLED_WATER: 6.5, LIGHTING: 100.0}
OWN_RULE = {ZONE_SET_POINT: 24.0, CHILLED_WATER: 8.0, LIGHTING: 85.0}  # For an event without advice.
# By column: its name, and how much warmer than the set point it runs when full.
ZONES = {"north_c": ("North wing", -0.3), "south_c": ("South wing", 0.6)}
COMFORT = Conditions(clothing_clo=0.8, activity_met=1.2, air_speed_ms=0.2, humidity_pct=50.0)

_CONTROLS = {
    ZONE_SET_POINT: {
        "name": "Zone set point",
        "low": 21,
        "high": 26,
        "largest_step": 0.5,
        "sets_zones": True,
    },
    CHILLED_WATER: {"name": "Chilled water", "low": 6, "high": 11, "largest_step": 1},
    LIGHTING: {"name": "Lighting", "low": 60, "high": 100, "largest_step": 10, "unit": "%"},
}
_STRATEGIES: dict[str, tuple[dict[int, dict[str, float]], int]] = {  # Stages, and the release in minutes.
    "House rule": ({0: OWN_RULE}, 0),
    "Lights only": ({0: {LIGHTING: 70}}, 15),
    "Two stages": (
        {0: {ZONE_SET_POINT: 24, LIGHTING: 80}, 60: {ZONE_SET_POINT: 25, CHILLED_WATER: 10, LIGHTING: 80}},
        90,
    ),
}
_TESTED_WEEKDAYS = (
    1,
    3,
    5,
    6,
)  # At all hours and on every kind of day, since an event runs whenever the demo starts.


def fit_out(site: Site, building: Building, now: datetime) -> None:
    if site.site not in (*RESPONSIVE_SITES, *UNTRIED_SITES):
        return
    ids = {
        column: building.controls.create(column=column, **{"unit": "°C"} | fields).pk
        for column, fields in _CONTROLS.items()
    }
    for column, (name, _) in ZONES.items():
        building.zones.create(column=column, name=name, low_c=20.5, high_c=25.5)
    ComfortSettings.objects.create(building=building, **asdict(COMFORT))
    Supply.objects.create(building=building, tariff=_tariff(now))
    if site.site in UNTRIED_SITES:
        return
    for name, (stages, release_minutes) in _STRATEGIES.items():
        stored = [
            {"from_minute": minute, "values": {str(ids[column]): value for column, value in values.items()}}
            for minute, values in stages.items()
        ]
        building.strategies.create(name=name, stages=stored, release_minutes=release_minutes)
    today = local_day(now, building.timezone)
    monday = today - timedelta(days=21 + today.weekday())  # Clear of the days that are replayed.
    days = [monday + timedelta(days=day - back) for back in (14, 0) for day in _TESTED_WEEKDAYS]
    wish = Wish(days[0], 0, MINUTES_PER_DAY, list(ids.values()))
    take_up(building, offer(building, wish, site.minutes, days), by=None, now=now)


def _tariff(now: datetime) -> Tariff:
    currency = terms_on(Programme.default(), now.date()).terms.currency
    tariff, is_new = Tariff.objects.get_or_create(
        name="Made-up time of use", defaults={"currency": currency, "standard_price_per_kwh": 0.21}
    )
    if is_new:
        for name, weekdays, hours, price in (("Night", 7, (0, 6), 0.12), ("Peak", 5, (16, 19), 0.48)):
            tariff.periods.create(
                name=name,
                months=list(range(1, 13)),
                weekdays=list(range(weekdays)),
                start=time(hours[0]),
                end=time(hours[1]),
                price_per_kwh=price,
            )
    return tariff
