"""How often a promise that rests on the estimate is really there, where the truth is known."""

from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pytest

from buildings.estimates.refitting import changed_fits, save_fits
from buildings.forecasts.history import load_histories
from buildings.metering.models import Meter
from buildings.metering.readings import meters_of, store_readings
from forecasting.load.forecaster import Forecaster
from forecasting.series.intervals import IntervalSeries
from tests.factories import DAY, HOUR, NOW, make_building


@pytest.mark.django_db
def test_the_simulated_large_office_has_what_is_promised_at_the_gate(shared):
    table = pd.read_csv(shared / "data/large_office/normal.csv.gz", index_col="timestamp", parse_dates=True)
    total_kw, temp_c, plant_kw = (
        IntervalSeries.from_pandas(table[name], 5) for name in ("kw", "temp_c", "flexible_kw")
    )
    building = make_building(timezone="Etc/GMT+6", flexible=True, country="US", subdivision="IL")
    store_readings(
        building, {Meter.Kind.TOTAL: total_kw, Meter.Kind.TEMPERATURE: temp_c}, now=NOW, notify=False
    )
    save_fits(building, changed_fits(building, NOW), NOW, notify=False)
    gates = [datetime(2017, 6, 30, 16, tzinfo=UTC) + number * DAY for number in range(92)]
    forecaster = Forecaster(load_histories(building, gates[0], gates[-1])[meters_of(building)["flexible"]])

    forecasts = [forecaster.forecast(gate, gate + 38 * HOUR, start=gate + 14 * HOUR) for gate in gates]

    promised_kw = np.concatenate([forecast.p10_kw for forecast in forecasts]).clip(0)
    true_kw = np.concatenate([plant_kw.mean_over(forecast.grid) for forecast in forecasts])
    assert (promised_kw <= true_kw + 0.01).mean() > 0.97
    assert promised_kw.mean() > 15
