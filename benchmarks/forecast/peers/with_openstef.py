"""OpenSTEF 4: its LightGBM preset with default hyper-parameters, one workflow for each site."""

import logging
from contextlib import suppress
from datetime import time, timedelta
from typing import Any

import pandas as pd
from openstef_core.datasets import TimeSeriesDataset
from openstef_core.exceptions import FlatlinerDetectedError, InsufficientlyCompleteError
from openstef_core.types import LeadTime, Q
from openstef_models.presets import ForecastingWorkflowConfig, create_forecasting_workflow

from benchmarks.forecast.peers.replay import Known, latest_load, main, recent_temp_c

LAG_HISTORY = timedelta(days=14)
QUANTILES = {"quantile_P50": "kw", "quantile_P10": "p10", "quantile_P90": "p90"}
REFUSALS = (FlatlinerDetectedError, InsufficientlyCompleteError)


class OpenStef:
    def __init__(self, sites: pd.DataFrame, gate: time | None) -> None:
        self._sites, self._gate = sites.set_index("site"), gate
        self._workflows: dict[str, Any] = {}

    def fit(self, known: Known) -> None:
        for site in self._sites.index:
            workflow = create_forecasting_workflow(self._config(site))
            try:
                workflow.fit(self._dataset(known, site, pd.DatetimeIndex(known.load_kw.index)))
            except REFUSALS:
                continue  # The last fit stays in service.
            self._workflows[site] = workflow

    def predict(self, known: Known, hours: pd.DatetimeIndex) -> pd.DataFrame:
        with_past = pd.date_range(hours[0] - LAG_HISTORY, hours[-1], freq="h")
        forecasts = []
        for site in self._sites.index:
            rows = pd.DataFrame(index=hours, columns=list(QUANTILES), dtype=float)
            if site in self._workflows:
                # An hour that it declines stays blank, which the scorer fills with persistence.
                with suppress(*REFUSALS):
                    dataset = self._dataset(known, site, with_past)
                    rows = self._workflows[site].predict(dataset, forecast_start=hours[0]).data
            rows = rows[list(QUANTILES)].rename(columns=QUANTILES).reindex(hours)
            forecasts.append(rows.assign(site=site, timestamp=hours))
        return pd.concat(forecasts, ignore_index=True)

    def _config(self, site: str) -> Any:
        place = self._sites.loc[site].to_dict()
        horizon_hours = 24 if self._gate is None else 48 - self._gate.hour
        return ForecastingWorkflowConfig(
            model_id=site,
            model="lgbm",
            quantiles=[Q(0.1), Q(0.5), Q(0.9)],
            sample_interval=timedelta(hours=1),
            horizons=[LeadTime(timedelta(hours=horizon_hours))],
            location={
                "coordinate": {"latitude": place["latitude"], "longitude": place["longitude"]},
                "country_code": place["country"],
            },
            predict_history=LAG_HISTORY,
            mlflow_storage=None,
        )

    def _dataset(self, known: Known, site: str, hours: pd.DatetimeIndex) -> Any:
        """Its own lags are all as long as the horizon, so the load up to the origin goes in as features."""
        latest = latest_load(known.load_kw[[site]], hours, self._gate)
        frame = pd.DataFrame({name: values[site] for name, values in latest.items()})
        frame["load"] = known.load_kw[site]
        frame["temperature"] = recent_temp_c(known.temp_c[[site]], hours, self._gate)[site]
        return TimeSeriesDataset(frame, timedelta(hours=1))


if __name__ == "__main__":
    logging.disable(logging.WARNING)  # Of each weather column that it would like and does not get.
    main(OpenStef)
