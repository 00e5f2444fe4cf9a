"""The weather of a temperate northern region."""

from dataclasses import dataclass

import numpy as np

from buildings.demo.noise import drift
from forecasting.series.grid import MINUTES_PER_DAY, Floats, Ints

_DAYS_PER_YEAR = 365.2425
_COLDEST_DAY, _SHORTEST_DAY = 25, -10  # Counted from 1 January.
_WARMEST_HOUR = 15


@dataclass(frozen=True)
class Region:
    timezone: str
    country: str
    subdivision: str
    latitude: float
    longitude: float

    def temperature_c(self, epoch_minutes: Ints) -> Floats:
        summer = _season(epoch_minutes, _COLDEST_DAY)
        daily = np.cos(2 * np.pi * (self._solar_hour(epoch_minutes) - _WARMEST_HOUR) / 24)
        fronts = 2.4 * drift(self.country, epoch_minutes, 96) + 0.7 * drift(self.country, epoch_minutes, 11)
        return 11.5 + 7 * summer + (3.2 + 1.3 * summer) * daily + fronts

    def sunshine(self, epoch_minutes: Ints) -> Floats:
        """Return the share of its rating that a flat solar panel gives."""
        latitude = np.radians(self.latitude)
        declination = np.radians(23.44) * _season(epoch_minutes, _SHORTEST_DAY)
        hour_angle = 2 * np.pi * (self._solar_hour(epoch_minutes) - 12) / 24
        height = np.sin(latitude) * np.sin(declination) + np.cos(latitude) * np.cos(declination) * np.cos(
            hour_angle
        )
        clouds = 0.12 * drift("clouds", epoch_minutes, 30) + 0.07 * drift("clouds", epoch_minutes, 2)
        return np.maximum(height, 0) * (0.66 - clouds)

    def _solar_hour(self, epoch_minutes: Ints) -> Floats:
        return epoch_minutes % MINUTES_PER_DAY / 60 + self.longitude / 15


def _season(epoch_minutes: Ints, lowest_day: int) -> Floats:
    """Return a yearly wave from -1 to 1."""
    return -np.cos(2 * np.pi * (epoch_minutes / MINUTES_PER_DAY - lowest_day) / _DAYS_PER_YEAR)


ENGLAND = Region("Europe/London", "GB", "ENG", 52.4, -1.5)
NETHERLANDS = Region("Europe/Amsterdam", "NL", "", 52.1, 5.2)
