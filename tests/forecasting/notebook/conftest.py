import numpy as np
import pandas as pd
import pytest

from tests.forecasting.synthetic import ZONE, office


@pytest.fixture
def table():
    """Five simulated weeks by the half hour from 1 January 2024, with a gap, and hourly weather that drives load."""
    load, random = office(35, 30), np.random.default_rng(1)
    table = pd.DataFrame({"kw": load.values}, load.index.tz_convert(ZONE).rename("timestamp"))
    table["temp_c"] = np.repeat(random.normal(8, 4, 35), 48) + random.normal(size=len(table))
    table["humidity_pct"] = random.uniform(40, 90, len(table))
    table["kw"] -= table["temp_c"]
    table.iloc[1::2, 1] = np.nan
    table.iloc[500:504, 0] = np.nan
    return table.round(3)
