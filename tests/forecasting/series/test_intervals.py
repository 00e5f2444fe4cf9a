import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from forecasting.series.grid import Grid, from_minute
from forecasting.series.intervals import IntervalSeries

values = st.lists(st.one_of(st.just(np.nan), st.floats(-1e3, 1e3)), min_size=1, max_size=30)
series = st.builds(
    lambda first, minutes, kw: IntervalSeries.of(first + minutes * np.arange(len(kw)), minutes, kw),
    st.integers(0, 200),
    st.integers(1, 60),
    values,
)


def spans(readings):
    return list(zip(readings.start_minutes, readings.end_minutes, readings.values, strict=True))


@given(series, st.integers(0, 100), st.integers(1, 60))
def test_a_mean_equals_the_mean_of_its_minutes(readings, first, minutes):
    by_minute = np.full(3000, np.nan)
    for start, end, kw in spans(readings):
        by_minute[start:end] = kw
    cells = by_minute[first : first + 20 * minutes].reshape(20, minutes)
    expected = [np.nanmean(cell) if np.isfinite(cell).mean() >= 0.5 else np.nan for cell in cells]

    assert_allclose(readings.mean_over(Grid(from_minute(first), minutes, 20)), expected, atol=1e-9)


@given(st.lists(series, max_size=4))
def test_an_overlay_keeps_just_what_nothing_later_overlaps(layers):
    expected = [
        (start, end, kw)
        for rank, layer in enumerate(layers)
        for start, end, kw in spans(layer)
        if not any(a < end and start < b for later in layers[rank + 1 :] for a, b, _ in spans(later))
    ]

    assert spans(IntervalSeries.overlay(layers)) == sorted(expected)


def test_an_interval_under_way_is_not_yet_known():
    readings = IntervalSeries.of([0, 60, 120], 60, [1, 2, 3])

    assert_array_equal(readings.ended_by(from_minute(179)).values, [1, 2])
