"""Duty cycles: when an appliance is ON, and when it will be (Andrade 2023, chapter 5). NumPy only.

Both functions take a `forecasting.series.samples.Trace`. `Trace.of(readings)` makes one from interval
readings, and `buildings.metering.samples.finest(meter, start, end)` gives a meter's. They use the `HISTORY`
before the moment that they are given, nothing after it, and learn nothing from the `excluded` periods.

    profile = find_cycles(trace, now, excluded)
    profile.kind, profile.reason, profile.threshold_kw, profile.on_kw, profile.off_kw, profile.duty
    profile.on_minutes, profile.off_minutes  # Each a `Lengths(typical, low, high)`, or None.
    profile.cycles_per_day, profile.on_periods
    CycleProfile.from_json(profile.to_json())

    forecast = forecast_duty(trace, origin, excluded)  # None if the readings are too few or too coarse.
    forecast.start, forecast.on_seconds, forecast.on_kw, forecast.off_kw, forecast.load_kw  # 60 minutes.

Nothing is fitted or stored beforehand.
"""

from forecasting.appliances.duty.forecast import DutyForecast, forecast_duty
from forecasting.appliances.duty.profile import HISTORY, CycleKind, CycleProfile, Lengths, find_cycles

__all__ = ["HISTORY", "CycleKind", "CycleProfile", "DutyForecast", "Lengths", "find_cycles", "forecast_duty"]
