import json

import numpy as np
import pytest

from forecasting.control.comfort import ComfortTable, Conditions

TABLE = ComfortTable(Conditions(0.5, 1.2, 0.2, 50), (20.0, 24.0, 28.0), (-1.0, 0.0, 2.0), (26.0, 5.0, 77.0))


def test_it_interpolates_and_knows_nothing_beyond_its_ends():
    np.testing.assert_array_equal(TABLE.pmv([[22, 26], [19, np.nan]]), [[-0.5, 1], [np.nan, np.nan]])
    assert TABLE.ppd_pct(24) == 5


@pytest.mark.parametrize(("limit", "range_c"), [(0.5, (22, 25)), (1.5, (20, 27))])
def test_the_range_is_where_the_vote_is_within_the_limit(limit, range_c):
    assert TABLE.range_c(limit) == range_c


def test_it_comes_back_from_json():
    assert ComfortTable.from_json(json.loads(json.dumps(TABLE.to_json()))) == TABLE
