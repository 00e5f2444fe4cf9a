"""The simulated large office: its files, its controls and zones, and its fixed strategies."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from forecasting.control.goals import Timeline
from forecasting.control.history import History
from forecasting.control.plant import Control, Plant, Zone
from forecasting.programmes.presets import DEFAULT
from forecasting.series.calendars import Calendar
from forecasting.series.grid import Floats, Grid

MINUTES = 5
CALENDAR = Calendar("Etc/GMT+6", "US")
WARMEST_C, DIMMEST = 25.5, 0.75  # The limits of the fixed rule.
CONTROLS = ("chw_c", "zone_c", "light")
WEATHER = ("temp_c", "humidity_pct", "solar_wm2")
# With their true mean shed in kW, from the data's own notes.
FIXED_STRATEGIES = {
    "normal": ((6.7, 24, 1), 0),
    "rule": ((8.3, 25.5, 0.75), 164),
    "mild": ((8, 25, 0.9), 86),
    "lights only": ((6.7, 24, 0.5), 235),
    "water only": ((10, 24, 1), 73),
    "zones only": ((6.7, 26, 1), 28),
    "(10, 26, 0.5)": ((10, 26, 0.5), 323),
    "(12, 26, 0.5)": ((12, 26, 0.5), 388),
    "all at bounds": ((12, 29, 0.5), 389),
}


@dataclass(frozen=True, eq=False)
class Office:
    folder: Path

    def frame(self, name: str) -> pd.DataFrame:
        return indexed(pd.read_csv(self.folder / f"{name}.csv.gz"))

    def timelines(self) -> list[Timeline]:
        """With the ramp and recovery of a new installation's programme."""
        ramp, recovery = (
            timedelta(minutes=each) for each in (DEFAULT.ramp_minutes, DEFAULT.recovery_minutes)
        )
        periods = [
            map(datetime.fromisoformat, row) for row in pd.read_csv(self.folder / "events.csv").to_numpy()
        ]
        return [Timeline(start - ramp, start, end, end + recovery) for start, end in periods]


def indexed(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.set_index(pd.to_datetime(frame["timestamp"], utc=True)).drop(columns="timestamp")


def zone_columns(frame: pd.DataFrame) -> list[str]:
    return [name for name in frame.columns if name.startswith("zone_") and name not in CONTROLS]


def plant_of(frame: pd.DataFrame, dimmest: float) -> Plant:
    controls = (
        Control("chw_c", 6, 12, largest_step=2, unit="°C"),
        Control("zone_c", 22, 29, largest_step=1, unit="°C", sets_zones=True),
        Control("light", dimmest, 1, largest_step=0.15, discomfort_per_unit=10),
    )
    return Plant(controls, tuple(Zone(name, 20, WARMEST_C) for name in zone_columns(frame)))


def meter_errors(index: pd.Index, share: float) -> Floats:
    """Return factors that depend on the time alone, so that a reading is the same whenever it is read."""
    steps = pd.DatetimeIndex(index).as_unit("s").astype("int64").to_numpy() // (60 * MINUTES)
    return 1 + share * np.random.default_rng(2017).normal(size=110_000)[steps % 110_000]


def history_of(frame: pd.DataFrame, noise_share: float, until: datetime | None = None) -> History:
    """What lies beyond the frame is unknown, the weather too."""
    start = frame.index[0].to_pydatetime()
    grid = Grid.spanning(start, until, MINUTES) if until else Grid(start, MINUTES, len(frame))
    frame = frame.reindex(grid.index)
    return History(
        grid,
        CALENDAR,
        frame["kw"].to_numpy() * meter_errors(frame.index, noise_share),
        frame[list(CONTROLS)].to_numpy(),
        frame[zone_columns(frame)].to_numpy(),
        {name: frame[name].to_numpy() for name in WEATHER},
    )
