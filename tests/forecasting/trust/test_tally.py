import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from forecasting.trust.tally import Tally


def tally(actual_kw, kw, band_kw=None, minutes=60, usual_kw=100):
    band_kw = band_kw and tuple(np.array(edge, float) for edge in band_kw)
    return Tally.of(
        np.array(actual_kw, float), np.array(kw, float), band_kw, minutes=minutes, usual_kw=usual_kw
    )


def test_figures_match_those_worked_by_hand():
    scored = tally([100, 200, 50, 50], [110, 160, 50, 60], ([105, 150, 40, 40], [120, 190, 50, 70]))

    assert (scored.mae_kw, scored.bias_kw) == (15, 5)
    assert (scored.mope_pct, scored.mupe_pct, scored.mape_pct) == pytest.approx((7.5, 5, 12.5))
    assert scored.cv_rmse_pct == pytest.approx(math.sqrt(1800 / 4))
    assert (scored.below_band_pct, scored.coverage_pct, scored.above_band_pct) == (25, 50, 25)


def test_load_near_zero_counts_in_kw_and_not_in_percent():
    scored = tally([0, 0.001, 100], [6, 6.001, 112])

    assert (scored.mae_kw, scored.mape_pct) == pytest.approx((8, 12))


def test_export_does_not_cancel_import():
    scored = tally([-100, 100], [-90, 110])

    assert (scored.mope_pct, scored.mupe_pct, scored.cv_rmse_pct) == pytest.approx((10, 0, 10))


def test_what_is_unknown_is_never_zero():
    zeros, nothing = tally([0, 0], [0, 0], usual_kw=0), tally([np.nan, 5], [5, np.nan])

    assert zeros.mae_kw == 0
    assert np.isnan([zeros.mape_pct, zeros.cv_rmse_pct, zeros.coverage_pct, zeros.ratio_to(zeros)]).all()
    assert np.isnan([nothing.mae_kw, nothing.bias_kw, Tally.total([]).mae_kw]).all()


def test_days_of_different_steps_weigh_by_time():
    hourly, quarterly = tally([100], [110]), tally([100] * 4, [130] * 4, minutes=15)

    assert Tally.total([hourly, quarterly]).mae_kw == 20


_KW = st.one_of(st.floats(-1e6, 1e6), st.sampled_from([0.0, math.nan]))


@given(st.lists(st.tuples(_KW, _KW), min_size=2), st.integers(0, 50))
def test_parts_add_up_to_the_whole(pairs, cut):
    actual_kw, kw = np.array(pairs).T
    parts = [tally(actual_kw[:cut], kw[:cut]), tally(actual_kw[cut:], kw[cut:])]

    assert Tally.total(parts).sums == pytest.approx(tally(actual_kw, kw).sums, rel=1e-9, abs=1e-6)
