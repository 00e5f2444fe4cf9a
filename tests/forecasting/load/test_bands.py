import numpy as np
import pytest

from forecasting.load.bands import ERROR_DAYS, guided_offsets_kw

NO_BAND = np.full((2, 24), np.nan)
SHAPE_KW = np.broadcast_to(np.linspace(1, 10, 24), (2, ERROR_DAYS + 1, 24))


def test_a_band_is_stretched_on_each_side_until_it_would_have_held():
    errors = np.random.default_rng(0).uniform(-1, 4, (ERROR_DAYS, 24))

    low_kw, high_kw = guided_offsets_kw(errors * SHAPE_KW[0, 1:], SHAPE_KW, NO_BAND)

    assert low_kw == pytest.approx(-0.5 * SHAPE_KW[0, 0], rel=0.2)
    assert high_kw == pytest.approx(3.5 * SHAPE_KW[0, 0], rel=0.05)


def test_without_errors_it_is_widened():
    offsets_kw = guided_offsets_kw(np.full((ERROR_DAYS, 24), np.nan), SHAPE_KW, NO_BAND)

    assert (np.abs(offsets_kw) > 1.2 * SHAPE_KW[:, 0]).all()


def test_without_a_band_to_stretch_the_errors_own_serves():
    own_kw = np.array([np.full(24, -2.0), np.full(24, 3.0)])

    assert (guided_offsets_kw(np.ones((ERROR_DAYS, 24)), SHAPE_KW * np.nan, own_kw) == own_kw).all()
