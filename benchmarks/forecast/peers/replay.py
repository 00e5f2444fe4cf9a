"""Replay a portfolio folder through a peer, which is handed only what was known at each origin."""

from argparse import ArgumentParser
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, time
from pathlib import Path
from typing import Protocol

import pandas as pd

HOUR, DAY = pd.Timedelta(hours=1), pd.Timedelta(days=1)
REFIT_DAYS = 28
TRAINING = 365 * DAY


@dataclass(frozen=True)
class Known:
    """A column for each site, and a row for each local hour up to the origin."""

    load_kw: pd.DataFrame
    temp_c: pd.DataFrame


class Peer(Protocol):
    def fit(self, known: Known) -> None: ...

    def predict(self, known: Known, hours: pd.DatetimeIndex) -> pd.DataFrame:
        """Return site, timestamp, kw and perhaps p10 and p90, for these hours from the origin on."""


MakePeer = Callable[[pd.DataFrame, time | None], Peer]  # From the rows of sites.csv, and the gate.


def origins_of(hours: pd.DatetimeIndex, gate: time | None) -> pd.DatetimeIndex:
    """Return when each hour is forecast: at its day's midnight, or at the gate on the day before."""
    wall = hours.tz_localize(None).normalize()
    if gate is not None:
        wall += gate.hour * HOUR - DAY
    return wall.tz_localize(hours.tz, nonexistent="shift_forward")


def recent_temp_c(temp_c: pd.DataFrame, hours: pd.DatetimeIndex, gate: time | None) -> pd.DataFrame:
    """Stand in for a weather forecast with the latest temperature, known at the origin, at each hour of day."""
    days_back = (hours - origins_of(hours, gate)) // DAY + 1
    return temp_c.reindex(hours - pd.to_timedelta(days_back, unit="D")).set_axis(hours)


def latest_load(load: pd.DataFrame, hours: pd.DatetimeIndex, gate: time | None) -> dict[str, pd.DataFrame]:
    """Describe the load just before each hour's origin, which lags as long as the horizon cannot see."""
    features = {
        "last_hour": load,
        "last_day": load.rolling(DAY).mean(),
        "last_hour_daily_change": load.diff(24),
        "last_hour_weekly_change": load.diff(168),
    }
    last_hours = origins_of(hours, gate) - HOUR
    return {name: values.reindex(last_hours).set_axis(hours) for name, values in features.items()}


def replay(
    make_peer: MakePeer, folder: Path, first: date, last: date, gate: time | None
) -> Iterator[pd.DataFrame]:
    """Yield each day's forecast. The sites of a time zone share their origins, and so a peer."""
    for timezone, sites in pd.read_csv(folder / "sites.csv").groupby("timezone"):
        load_kw, temp_c = _read(folder, sites, str(timezone))
        peer = make_peer(sites, gate)
        midnights = pd.date_range(first, pd.Timestamp(last) + DAY).tz_localize(str(timezone))
        for day, origin in enumerate(origins_of(midnights[:-1], gate)):
            past = pd.date_range(origin - TRAINING, origin, freq="h", inclusive="left")
            known = Known(load_kw.reindex(past), temp_c.reindex(past))
            if day % REFIT_DAYS == 0:
                peer.fit(known)
            rows = peer.predict(known, pd.date_range(origin, midnights[day + 1], freq="h", inclusive="left"))
            yield rows[rows.timestamp >= midnights[day]].assign(origin=origin)


def _read(folder: Path, sites: pd.DataFrame, timezone: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    frames = {}
    for site, file in zip(sites.site, sites.file, strict=True):
        frame = pd.read_csv(folder / file)
        frames[site] = frame.set_index(pd.to_datetime(frame.timestamp, utc=True).dt.tz_convert(timezone))
    load_kw, temp_c = (
        pd.DataFrame({site: frame[column] for site, frame in frames.items()}) for column in ("kw", "temp_c")
    )
    return load_kw, temp_c


def main(make_peer: MakePeer) -> None:
    """Take the arguments of `flexdesk backtest`, and write the same kind of file."""
    parser = ArgumentParser()
    parser.add_argument("portfolio", type=Path)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--from", dest="first", type=date.fromisoformat, required=True)
    parser.add_argument("--to", dest="last", type=date.fromisoformat, required=True)
    parser.add_argument("--gate", type=time.fromisoformat, help="a whole hour, such as 10:00")
    options = parser.parse_args()
    rows = pd.concat(replay(make_peer, options.portfolio, options.first, options.last, options.gate))
    for column in ("origin", "timestamp"):
        rows[column] = pd.to_datetime(rows[column], utc=True)
    rows.to_csv(options.out, index=False)
