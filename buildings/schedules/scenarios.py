"""A forecast, and the errors that such forecasts have made, put through a building's resource rules."""

import struct
import zlib
from collections import Counter
from dataclasses import dataclass

import numpy as np

from buildings.forecasts.appliances import Offered
from buildings.forecasts.runs import Forecasts
from buildings.metering.models import LOAD_KINDS, Meter
from buildings.portfolio.models import Resource
from buildings.schedules.advised import Shed
from buildings.schedules.appliances import caveat_of
from buildings.schedules.availability import Availability, is_advised
from forecasting.capacity.regridding import regridded
from forecasting.load.bands import ERROR_DAYS
from forecasting.load.forecaster import LoadForecast
from forecasting.series.averages import or_else
from forecasting.series.grid import Floats, Grid
from forecasting.series.intervals import IntervalSeries

NO_MODEL, ADVISOR = "none", "advisor"
_FORMAT_VERSION = 1
_HEADER = struct.Struct("<Bd")  # The version, and the kW that a stored 1 stands for.


@dataclass(frozen=True, eq=False)
class Prospect:
    """One resource's availability, on its own."""

    own_firm_kw: Floats  # 0 with nothing to go on.
    expected_kw: Floats
    high_kw: Floats
    errors_kw: Floats | None  # Availability less expected, for each past day's error. None: not for pooling.
    model: str
    caveat: str


def prospect_of(
    resource: Resource, grid: Grid, forecasts: Forecasts, availability: Availability, *, at_gate: bool = True
) -> Prospect:
    """At a gate, the advised shed is the one that was known at the forecast's origin. Otherwise it is the newest."""
    shed = availability.shed(grid, forecasts.origin if at_gate else None)
    loads_kw = {kind: _loads_kw(forecasts.loads.get(kind), grid) for kind in LOAD_KINDS}
    total_kw, flexible_kw = loads_kw[Meter.Kind.TOTAL], loads_kw[Meter.Kind.FLEXIBLE]
    fleet_kw = availability.fleet.outcomes_kw(forecasts.appliances, grid) if availability.fleet else None
    sheds_kw = _sheds_kw(shed) if shed else None
    kw = availability.by_resource(grid, total_kw, flexible_kw, sheds_kw, _or_expected(fleet_kw))[resource.pk]
    low_kw, expected_kw, high_kw = kw[:3]
    if fleet_kw is not None and resource.kind == Resource.Kind.APPLIANCES:
        return _of_appliances(kw, fleet_kw, forecasts.appliances)
    if shed and is_advised(resource):
        # No meter shows what could have been shed, so there are no past errors to pool.
        reason = shed.reason or ("The advisor had no figure yet." if np.isnan(shed.kw).any() else "")
        caveat = reason and f"Nothing is promised without advice. {reason}"
        return Prospect(np.nan_to_num(low_kw), expected_kw, high_kw, None, ADVISOR, caveat)
    kind = Meter.Kind.FLEXIBLE if resource.kind == Resource.Kind.FLEXIBLE_LOAD else Meter.Kind.TOTAL
    forecast = forecasts.loads.get(kind)
    if forecast is None:
        caveat = "Nothing is promised: the building has no readings or estimate of its flexible load."
        return Prospect(np.nan_to_num(low_kw), expected_kw, high_kw, None, NO_MODEL, caveat)
    caveat = forecast.fallback.detail if forecast.fallback else ""
    if np.isnan(low_kw).any():
        caveat = f"Nothing is promised where there is nothing to go on. {caveat}".strip()
    # Whatever put a building on fallback also makes its past errors a poor guide.
    errors_kw = (
        None if forecast.fallback else np.where(np.isnan(loads_kw[kind][3:]), np.nan, kw[3:] - expected_kw)
    )
    return Prospect(np.nan_to_num(low_kw), expected_kw, high_kw, errors_kw, forecast.model, caveat)


def _of_appliances(kw: Floats, fleet_kw: Floats, offered: Offered) -> Prospect:
    # The building's own band may be missing or lopsided, and must not lift the p10 over the expected.
    low_kw, expected_kw, high_kw = np.minimum(kw[0], kw[1]), kw[1], np.maximum(kw[2], kw[1])
    errors_kw = np.where(np.isnan(fleet_kw[3:]), np.nan, kw[3:] - expected_kw)
    models = Counter(forecast.model for forecast in offered.forecasts.values()).most_common(1)
    caveat = caveat_of(offered)
    if fleet_kw[1].any() and not expected_kw.any():
        caveat = f"Nothing is left for it by its hours, its outages and the older resources. {caveat}".strip()
    return Prospect(low_kw, expected_kw, high_kw, errors_kw, models[0][0] if models else NO_MODEL, caveat)


def _or_expected(outcomes_kw: Floats | None) -> Floats | None:
    """A day that the appliances' errors lack is still one of the other resources' scenarios."""
    return None if outcomes_kw is None else or_else(outcomes_kw, outcomes_kw[1])


def pack_errors(errors_kw: Floats) -> bytes:
    """Three digits are plenty for an error, and take a quarter of the room of a packed series."""
    unit_kw = float(np.abs(np.nan_to_num(errors_kw)).max(initial=0)) or 1.0
    return _HEADER.pack(_FORMAT_VERSION, unit_kw) + zlib.compress(
        (errors_kw / unit_kw).astype("<f2").tobytes(), 1
    )


def unpack_errors(packed: bytes | memoryview) -> Floats:
    version, unit_kw = _HEADER.unpack_from(packed)
    if version != _FORMAT_VERSION:
        raise ValueError(f"Scenarios are stored in format {version}, which needs a newer Flexdesk.")
    values = np.frombuffer(zlib.decompress(packed[_HEADER.size :]), "<f2")
    return values.astype(np.float64).reshape(ERROR_DAYS, -1) * float(unit_kw)


def _loads_kw(forecast: LoadForecast | None, grid: Grid) -> Floats:
    """Return as rows the p10, the forecast, the p90, and the forecast with each past day's error."""
    if forecast is None:
        return np.full((3 + ERROR_DAYS, grid.count), np.nan)
    band_kw = [
        IntervalSeries.on_grid(forecast.grid, kw).mean_over(grid)
        for kw in (forecast.p10_kw, forecast.kw, forecast.p90_kw)
    ]
    return np.vstack([*band_kw, band_kw[1] + regridded(forecast.past_errors_kw, forecast.grid, grid)])


def _sheds_kw(shed: Shed) -> Floats:
    """Return the same rows as `_loads_kw`."""
    return np.vstack([shed.kw - shed.margin_kw, shed.kw, shed.kw + shed.margin_kw, *[shed.kw] * ERROR_DAYS])
