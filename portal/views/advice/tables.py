"""A plan's set points, zones and curve as tables."""

from collections.abc import Callable
from typing import Any

from django.utils.text import slugify

from buildings.advice.figures import Figures, Series, ZoneTrack, array, known
from buildings.advice.models import Plan
from buildings.advice.steps import COMING, OVER, RAMP, phase_of
from forecasting.control.comfort import ComfortTable
from portal.ui import cells
from portal.ui.formatting import UNKNOWN, local
from portal.ui.tables import Column, Table
from portal.views.advice.options import worst_pmv
from portal.views.advice.wording import NumberColumn, decimal, setting

_PHASES = {COMING: RAMP, OVER: "after"}
_NOTICED_C = 0.05


def step_table(plan: Plan, figures: Figures, zone: str) -> Table:
    grid = figures.grid

    def at(values: Series) -> Callable[[int], float | None]:
        return values.__getitem__

    def shown(values: Series) -> Callable[[int], str]:
        return lambda position: setting(values[position])

    def phase(position: int) -> str:
        found = phase_of(plan, grid.start_of(position))
        return _PHASES.get(found, found)

    is_day, shed_kw = plan.purpose == Plan.Purpose.DAY, array(figures.normal_kw) - array(figures.kw)
    columns = [
        Column(
            "From",
            "timestamp",
            lambda position: local(grid.start_of(position), zone),
            lambda position: f"{local(grid.start_of(position), zone):%H:%M %Z}",
        ),
        *[Column("Phase", "phase", phase, lambda position: phase(position).capitalize())] * (not is_day),
        *(
            NumberColumn(
                ", ".join(filter(None, [each.name, each.unit])),
                _field("set_point", number, each.name),
                at(each.values),
                shown(each.values),
            )
            for number, each in enumerate(figures.controls, 1)
        ),
        Column("Load, kW", "load_kw", at(figures.kw)),
        Column("", "normal_kw", at(figures.normal_kw)),
        Column("Shed, kW", "shed_kw", lambda position: known(shed_kw[position])),
        *[Column("", "price_per_kwh", at(figures.prices_per_kwh))] * bool(figures.prices_per_kwh),
        *(
            Column("", _field("zone", number, each.name) + "_c", at(each.temps_c))
            for number, each in enumerate(figures.zones, 1)
        ),
    ]
    title = "The plan" if is_day else "The plan, with its recovery"
    return Table("steps", title, columns, range(grid.count), page_size=24 if is_day else 12, folds=False)


def zone_table(figures: Figures, comfort: ComfortTable | None) -> Table:
    def coolest_c(zone: ZoneTrack) -> float | None:
        return known(array(zone.temps_c).min())

    def warmest_c(zone: ZoneTrack) -> float | None:
        return known(array(zone.temps_c).max())

    def pmv(zone: ZoneTrack) -> float | None:
        return worst_pmv(comfort, coolest_c(zone), warmest_c(zone))

    def ppd_pct(zone: ZoneTrack) -> float | None:
        return known(comfort.ppd_pct(array(zone.temps_c)).max()) if comfort else None

    def status(zone: ZoneTrack) -> str:
        low_c, high_c = coolest_c(zone), warmest_c(zone)
        if low_c is None or high_c is None:
            return "too few readings"
        return (
            "beyond limits" if max(zone.low_c - low_c, high_c - zone.high_c) > _NOTICED_C else "within limits"
        )

    def span(low_c: float | None, high_c: float | None) -> str:
        return UNKNOWN if low_c is None else f"{decimal(low_c)} to {decimal(high_c)}"

    columns = [
        Column("Zone", "name"),
        Column("Status", "status", status, lambda zone: cells.badge(status(zone))),
        NumberColumn(
            "Predicted, °C", "coolest_c", coolest_c, lambda zone: span(coolest_c(zone), warmest_c(zone))
        ),
        Column("", "warmest_c", warmest_c),
        NumberColumn("Limits, °C", "low_c", show=lambda zone: span(zone.low_c, zone.high_c)),
        Column("", "high_c"),
        NumberColumn("PMV", "pmv", pmv, lambda zone: decimal(pmv(zone), 2, signed=True)),
        Column("PPD, %", "ppd_pct", ppd_pct),
    ]
    empty = "No zone is predicted, so no comfort limit is checked. Zones are declared on the Controls tab."
    return Table("zones", "Comfort by zone", columns, figures.zones, empty, page_size=12)


def curve_table(curve: list[dict[str, Any]]) -> Table:
    columns = [keyed("", name) for name in ("comfort_weight", "shed_kw", "discomfort_c", "warmest_c")]
    return Table("curve", "Shed against comfort", columns, curve)


def keyed(heading: str, field: str) -> Column:
    """A column of rows that are dictionaries."""
    return Column(heading, field, lambda row: row[field])


def _field(kind: str, number: int, name: str) -> str:
    return f"{kind}_{number}_{slugify(name).replace('-', '_')}".rstrip("_")
