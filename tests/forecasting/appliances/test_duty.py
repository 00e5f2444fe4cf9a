"""Duty cycles of simulated appliances, whose truth is known."""

import json
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from forecasting.appliances.duty import CycleKind, CycleProfile, find_cycles, forecast_duty
from forecasting.series.grid import Grid
from forecasting.series.intervals import IntervalSeries
from forecasting.series.samples import Samples, Trace

START = datetime(2025, 6, 1, tzinfo=UTC)
SECONDS = np.cumsum(np.random.default_rng(0).integers(2, 9, 52_000))  # Three days.
NOISE = np.random.default_rng(1).normal(size=len(SECONDS))
PHASE = SECONDS % 2400  # A fridge is ON for the first 750 seconds of every 40 minutes.
FRIDGE_KW = np.where(PHASE < 750, 0.09, 0.002)
either_form = pytest.mark.parametrize("form", ["samples", "means"])


def at(minutes):
    return START + timedelta(minutes=minutes)


NOW = at(2880)


def trace_of(load_kw, form="samples", kept=slice(None)):
    samples = Samples.of((START.timestamp() + SECONDS) * 1000, load_kw).select(kept)
    return Trace.of(samples=samples) if form == "samples" else Trace.of(samples.minute_means())


def true_on_seconds(first_minute):
    return (750 - 60 * ((first_minute + np.arange(60)) % 40)).clip(0, 60)


@either_form
@pytest.mark.parametrize(
    "load_kw",
    [
        pytest.param(FRIDGE_KW + 0.002 * NOISE, id="noise"),
        pytest.param(FRIDGE_KW + 1.5 * (PHASE < 3), id="start-up spikes"),
        pytest.param(FRIDGE_KW + 0.015 * (SECONDS % 1700 < 90), id="door lamp"),
        pytest.param(FRIDGE_KW + 0.5 * (abs(SECONDS % 28_800 - 1300) < 550), id="defrost heater"),
        pytest.param(FRIDGE_KW + 0.2, id="fans that never stop"),
        pytest.param(FRIDGE_KW * 1000, id="watts taken for kilowatts"),
    ],
)
def test_the_cycle_is_found(load_kw, form):
    profile = find_cycles(trace_of(load_kw, form), NOW)

    assert profile.kind == CycleKind.CYCLING
    assert profile.on_minutes.typical == pytest.approx(12.5, abs=0.2)
    assert profile.off_minutes.typical == pytest.approx(27.5, abs=0.2)
    assert profile.cycles_per_day == pytest.approx(36, abs=1)


def test_a_glitch_is_no_cycle():
    glitch = np.arange(len(SECONDS)) % 97 == 50
    profile = find_cycles(trace_of(np.where(glitch, 0.092 - FRIDGE_KW, FRIDGE_KW)), NOW)

    assert profile.cycles_per_day == pytest.approx(36, abs=1)


def test_a_profile_survives_json():
    profile = find_cycles(trace_of(FRIDGE_KW), NOW)

    assert CycleProfile.from_json(json.loads(json.dumps(profile.to_json()))) == profile
    assert (profile.threshold_kw, profile.on_kw, profile.off_kw) == pytest.approx((0.046, 0.09, 0.002))
    assert abs(profile.on_periods[-1][0] - at(2840)) < timedelta(seconds=9)


@pytest.mark.parametrize(
    ("trace", "kind", "load_kw"),
    [
        (trace_of(0 * FRIDGE_KW), CycleKind.NEVER_ON, 0),
        (trace_of(FRIDGE_KW / 1000), CycleKind.NEVER_ON, 0),
        (trace_of(0.002 + 0.001 * NOISE), CycleKind.NEVER_ON, 0.002),
        (trace_of(3 + 0.1 * NOISE), CycleKind.ALWAYS_ON, 3),
        (trace_of(3 + 0.6 * NOISE), CycleKind.ALWAYS_ON, 3),
        (trace_of(2.0 * (abs(SECONDS % 86_400 - 40_000) < 1800)), CycleKind.IRREGULAR, 0),
        (trace_of(FRIDGE_KW, kept=slice(1000)), CycleKind.TOO_LITTLE, None),
        (Trace.of(), CycleKind.TOO_LITTLE, None),
        (Trace.of(IntervalSeries.on_grid(Grid(START, 30, 96), np.ones(96))), CycleKind.TOO_COARSE, None),
    ],
)
def test_other_appliances_are_named(trace, kind, load_kw):
    forecast = forecast_duty(trace, NOW)

    assert find_cycles(trace, NOW).kind == kind
    assert (forecast and forecast.load_kw.mean()) == pytest.approx(load_kw, abs=0.02)


@either_form
@pytest.mark.parametrize(("minute", "late_minutes"), [(2885, 0), (2900, 0), (2919, 0), (2925, 25)])
def test_the_next_switches_are_foreseen(form, minute, late_minutes):
    trace = trace_of(FRIDGE_KW, form, kept=60 * (minute - late_minutes) > SECONDS)

    forecast = forecast_duty(trace, at(minute))

    assert forecast.start == at(minute)
    assert np.abs(forecast.on_seconds - true_on_seconds(minute)).mean() < 2
    assert forecast.load_kw == pytest.approx(0.002 + 0.088 * forecast.on_seconds / 60)


def test_a_programme_that_has_begun_is_expected_to_go_on():
    since = SECONDS % 30_000
    dishwasher = trace_of(2.0 * ((since < 600) | (abs(since - 2100) < 300)), "means")

    on_seconds = forecast_duty(dishwasher, at(8 * 500 + 5)).on_seconds

    assert min(on_seconds[1], on_seconds[30]) > 35 > 10 > max(on_seconds[15], on_seconds[50])


@either_form
def test_nothing_after_the_origin_is_used(form):
    origin = at(2900.5)
    other_kw = np.where(SECONDS >= 2900.5 * 60, 7, FRIDGE_KW)
    one, other = trace_of(FRIDGE_KW, form), trace_of(other_kw, form)

    assert forecast_duty(one, origin).load_kw.tolist() == forecast_duty(other, origin).load_kw.tolist()
    assert find_cycles(one, origin) == find_cycles(other, origin)


def test_exclusions_teach_nothing():
    odd = (SECONDS > 60 * 1000) & (SECONDS < 60 * 2780)
    trace = trace_of(np.where(odd, 0.4 * (SECONDS % 500 < 400), FRIDGE_KW))
    excluded = [(at(1000), at(2781))]

    profile, forecast = find_cycles(trace, NOW, excluded), forecast_duty(trace, at(2900), excluded)

    assert (profile.on_kw, forecast.on_kw, profile.on_minutes.high) == pytest.approx(
        (0.09, 0.09, 12.5), rel=0.02
    )
    assert np.abs(forecast.on_seconds - true_on_seconds(2900)).mean() < 2


def test_an_unplugged_fridge_is_expected_to_stay_off():
    trace = trace_of(FRIDGE_KW * (SECONDS < 86_400))

    assert forecast_duty(trace, NOW).on_seconds.max() < 2


def test_old_readings_give_the_mean_duty():
    forecast = forecast_duty(trace_of(FRIDGE_KW, kept=SECONDS < 86_400), NOW)

    assert forecast.on_seconds == pytest.approx(60 * 750 / 2400, rel=0.01)
