import numpy as np
import pytest

from forecasting.capacity.deviations import Run, Tolerance, falls_short, runs_over, sustained_runs

TOLERANCE = Tolerance(kw=5, pct=20, duration_minutes=120)


def runs(hours):
    """x is outside the tolerance, a dot is inside, and ? is unknown."""
    marks = np.array(list(hours))
    return sustained_runs(marks == "x", marks != "?", minutes=60, duration_minutes=120)


@pytest.mark.parametrize(
    ("hours", "expected"),
    [
        (".x.x.x.", []),
        (".xx", [Run(1, 2, 2, is_over=False)]),
        ("xx...", [Run(0, 1, 1, is_over=True)]),
        ("xx..x..", [Run(0, 1, 4, is_over=False)]),
        ("xx...xx", [Run(0, 1, 1, is_over=True), Run(5, 6, 6, is_over=False)]),
        ("x??????", []),
        ("x?x", [Run(0, 2, 2, is_over=False)]),
        ("x??????x", []),
        ("xx??????", [Run(0, 1, 1, is_over=False)]),
    ],
)
def test_episodes(hours, expected):
    assert runs(hours) == expected


def test_a_shortfall_must_pass_both_tolerances():
    scheduled_kw, actual_kw = np.array([100, 100, 10, 10, 100.0]), np.array([81, 79, 6, 4, np.nan])

    assert falls_short(scheduled_kw, actual_kw, TOLERANCE).tolist() == [False, True, False, True, False]


def test_a_surplus_is_measured_from_the_top_of_the_band():
    high_kw, actual_kw = np.array([150, 150, np.nan]), np.array([179, 181, 181.0])

    assert runs_over(np.full(3, 100.0), high_kw, actual_kw, TOLERANCE).tolist() == [False, True, False]
