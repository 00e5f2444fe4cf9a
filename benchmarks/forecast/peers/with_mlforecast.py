"""mlforecast: one LightGBM model for all the sites of a time zone."""

import warnings
from datetime import time

import holidays
import numpy as np
import pandas as pd
from lightgbm import LGBMRegressor
from mlforecast import MLForecast
from mlforecast.lag_transforms import RollingMean, SeasonalRollingMean

from benchmarks.forecast.peers.replay import HOUR, Known, latest_load, main, recent_temp_c

WEEK_HOURS = 168
LAG_HISTORY_HOURS = 5 * WEEK_HOURS


class MlForecast:
    def __init__(self, sites: pd.DataFrame, gate: time | None) -> None:
        self._gate = gate
        self._holidays = [
            holidays.country_holidays(country, subdiv=subdivision)
            for country, subdivision in zip(sites.country, sites.subdivision, strict=True)
        ]
        self._forecaster = MLForecast(
            LGBMRegressor(
                objective="l1", n_estimators=150, num_leaves=63, n_jobs=1, random_state=0, verbose=-1
            ),
            freq=1,  # Hours are numbered, since it is slow with time zones.
            lags=[24, 25, 48, 72, WEEK_HOURS, 2 * WEEK_HOURS],
            lag_transforms={
                24: [RollingMean(24), SeasonalRollingMean(24, 7)],
                WEEK_HOURS: [SeasonalRollingMean(WEEK_HOURS, 4)],
            },
        )

    def fit(self, known: Known) -> None:
        self._scale_kw = known.load_kw.abs().mean()
        hours = pd.DatetimeIndex(known.load_kw.index)
        rows = self._features(known, hours).assign(y=self._scaled(known.load_kw))
        self._forecaster.fit(rows, static_features=[], as_numpy=True)

    def predict(self, known: Known, hours: pd.DatetimeIndex) -> pd.DataFrame:
        recent_kw = known.load_kw.iloc[-LAG_HISTORY_HOURS:]
        recent = self._features(known, pd.DatetimeIndex(recent_kw.index)).assign(y=self._scaled(recent_kw))
        rows = self._forecaster.predict(len(hours), new_df=recent, X_df=self._features(known, hours))
        timestamps = hours[np.searchsorted(_numbers(hours), rows.ds)]
        kw = rows.LGBMRegressor * rows.unique_id.map(self._scale_kw)
        return pd.DataFrame({"site": rows.unique_id, "timestamp": timestamps, "kw": kw})

    def _scaled(self, load_kw: pd.DataFrame) -> np.ndarray:
        """It takes no gaps, so they are filled from a week before, or else the nearest known reading."""
        filled_kw = load_kw.fillna(load_kw.shift(WEEK_HOURS)).ffill().bfill()
        return (filled_kw / self._scale_kw).fillna(1).to_numpy().ravel("F")

    def _features(self, known: Known, hours: pd.DatetimeIndex) -> pd.DataFrame:
        sites = known.load_kw.columns
        day_of_hour, days = pd.factorize(hours.date)
        off = np.array([[day in calendar for day in days] for calendar in self._holidays], dtype=float)
        since = hours[0] - LAG_HISTORY_HOURS * HOUR
        latest = latest_load(known.load_kw.loc[since:] / self._scale_kw, hours, self._gate)
        return pd.DataFrame(
            {
                **{name: values.to_numpy().ravel("F") for name, values in latest.items()},
                "unique_id": sites.repeat(len(hours)),
                "ds": np.tile(_numbers(hours), len(sites)),
                "hour": np.tile(hours.hour, len(sites)),
                "weekday": np.tile(hours.day_of_week, len(sites)),
                "holiday": off[:, day_of_hour].ravel(),
                "temp_c": recent_temp_c(known.temp_c, hours, self._gate).to_numpy().ravel("F"),
            }
        )


def _numbers(hours: pd.DatetimeIndex) -> np.ndarray:
    return np.asarray((hours - pd.Timestamp(0, tz="UTC")) // HOUR)


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "Found null values")  # In the features, where LightGBM takes them.
    main(MlForecast)
