"""What moves a building's load and cannot be set: the clock and the weather. Trees split on these alone."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from forecasting.control.history import History, faded
from forecasting.series.averages import carried_forward
from forecasting.series.calendars import DayKind
from forecasting.series.grid import MINUTES_PER_DAY, Floats

HOUR, WORKING_DAY, TEMPERATURE = "the time of day", "a working day", "the outdoor temperature"
HEAT_CONTENT = "the air's heat content"
UNITS = {
    TEMPERATURE: "°C",
    "the last hours' outdoor temperature": "°C",
    "the last day's outdoor temperature": "°C",
    "the air's moisture": "g/kg",
    HEAT_CONTENT: "kJ/kg",
    "the sunshine": "W/m²",
    "the last hours' sunshine": "W/m²",
}
# Those that move together, which say nothing when shuffled apart.
GROUPS = {
    TEMPERATURE: (TEMPERATURE, "the last hours' outdoor temperature", "the last day's outdoor temperature"),
    "the humidity": ("the air's moisture", HEAT_CONTENT),
    "the sunshine": ("the sunshine", "the last hours' sunshine"),
}
_WEATHER = ("temp_c", "humidity_pct", "solar_wm2")
_OFFSET_FADES_HOURS = (6, 18)
_LEAST_KNOWN_SHARE = 0.7


@dataclass(frozen=True)
class Disturbances:
    typical: dict[str, float]  # The weather that was known in training, and what stands in if it is lost.

    @classmethod
    def learn(cls, history: History) -> Self:
        metered = ~np.isnan(history.kw)
        return cls(
            {
                name: float(np.nanmedian(history.weather[name]))
                for name in _WEATHER
                if name in history.weather
                and (~np.isnan(history.weather[name][metered])).sum() > _LEAST_KNOWN_SHARE * metered.sum()
            }
        )

    def of(self, history: History) -> dict[str, Floats]:
        """Return the two of the clock, and then the weather."""
        minutes, unknown = history.grid.minutes, np.full(history.grid.count, np.nan)
        weather = {
            name: _filled(history.weather.get(name, unknown), typical, MINUTES_PER_DAY // minutes)
            for name, typical in self.typical.items()
        }
        found = {HOUR: history.minutes_of_day / 60, WORKING_DAY: 1.0 * (history.day_kinds == DayKind.WORKING)}
        if (temp_c := weather.get("temp_c")) is not None:
            found[TEMPERATURE] = temp_c
            found["the last hours' outdoor temperature"] = faded(temp_c, 180, minutes)
            found["the last day's outdoor temperature"] = faded(temp_c, MINUTES_PER_DAY, minutes)
            if "humidity_pct" in weather:
                found["the air's moisture"] = moisture = _moisture_g_kg(temp_c, weather["humidity_pct"])
                found[HEAT_CONTENT] = 1.006 * temp_c + moisture * (2.501 + 0.00186 * temp_c)
        if "solar_wm2" in weather:
            found["the sunshine"] = sunshine = np.maximum(weather["solar_wm2"], 0)
            found["the last hours' sunshine"] = faded(sunshine, 120, minutes)
        return found


def _filled(values: Floats, typical: float, steps_a_day: int) -> Floats:
    """Where it is unknown, weather repeats the last known day, at first as far above or below it as it last was."""
    padded = np.pad(values, (steps_a_day, -len(values) % steps_a_day), constant_values=np.nan)
    before = carried_forward(padded.reshape(-1, steps_a_day)).ravel()[: len(values)]
    offsets, steps = values - before, np.arange(len(values), dtype=float)
    hours = (steps - carried_forward(np.where(np.isnan(offsets), np.nan, steps))) * 24 / steps_a_day
    guess = before + carried_forward(offsets) * np.interp(hours, _OFFSET_FADES_HOURS, [1, 0])
    filled = np.where(np.isnan(values), guess, values)
    filled = carried_forward(carried_forward(filled)[::-1])[::-1]
    return np.nan_to_num(filled, nan=typical)


def _moisture_g_kg(temp_c: Floats, humidity_pct: Floats) -> Floats:
    vapour_hpa = 6.11 * np.exp(17.27 * temp_c / (temp_c + 237.3)) * np.clip(humidity_pct, 0, 100) / 100
    return 622 * vapour_hpa / (1013 - vapour_hpa)
