"""What moves a forecast away from the usual day."""

from collections.abc import Mapping

import numpy as np

from forecasting.load.features import Driver
from forecasting.series.grid import Floats, Grid
from portal.charts.capacity import mark_present
from portal.charts.figures import Figure, TimeChart
from portal.ui.focus import Focus

_COLOURS: dict[str, str] = {
    Driver.RECENT_LOAD: "recent",
    Driver.EARLIER_DAYS: "earlier",
    Driver.WEATHER: "temperature",
    Driver.CALENDAR: "calendar",
    Driver.OTHER_BUILDINGS: "peers",
}


def drivers_chart(drivers_kw: Mapping[str, Floats], grid: Grid, focus: Focus) -> Figure | None:
    """The usual day is left out, as it would dwarf the rest."""
    parts_kw = {name: kw for name, kw in drivers_kw.items() if name != Driver.USUAL_DAY}
    if not parts_kw:
        return None
    chart = TimeChart(grid, focus.zone, "Against the usual day", from_zero=False)
    for name, kw in parts_kw.items():
        if np.nan_to_num(kw).any():
            chart.bars(name.capitalize(), kw, _COLOURS.get(name, "marker"))
    chart.line("Together", np.sum(list(parts_kw.values()), axis=0), "actual", width=1.5)
    mark_present(chart, focus)
    return chart.figure()
