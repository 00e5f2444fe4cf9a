"""Readings that come every few seconds, unevenly, or only on a change."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from buildings.errors import InputError
from tests.buildings.metering.formats.reading import read, rows, table

START = datetime(2025, 6, 1, tzinfo=UTC)


def log(readings, header="timestamp,kw", start=START, stamp=datetime.isoformat):
    return table(header, *(f"{stamp(start + timedelta(seconds=int(at)))},{value}" for at, value in readings))


def by_minute(content, **options):
    series = read(content, **options).series
    assert set(series.minutes) == {1}
    minutes = series.start_minutes - int(START.timestamp()) // 60
    return dict(zip(minutes.tolist(), series.values.round(6).tolist(), strict=True))


UNEVEN = [(0, 1), (5, 1), (15, 9), (15, 5), (45, 1), (70, 7), (80, 7), (90, 7), (110, 1)]
MEANS = {0: 3, 1: 5}


@pytest.mark.usefixtures("either_size")
@pytest.mark.parametrize("order", [range(9), range(8, -1, -1), [1, 0, 2, 3, 5, 4, 6, 7, 8]])
def test_each_value_holds_until_the_next_in_whatever_order_they_come(order):
    content = log(UNEVEN[at] for at in order)

    assert by_minute(content) == MEANS
    assert "Each holds until the next, for up to 2 minutes" in read(content).assumptions[0]


@pytest.mark.parametrize(
    "stamp",
    [
        lambda at: f"{at.timestamp():.0f}",
        lambda at: f"{at.timestamp() * 1000:.0f}",
        lambda at: f"{at.timestamp() / 86_400 + 25_569:.8f}",
        lambda at: f"{at:%d.%m.%Y %H:%M:%S}.250",
    ],
)
def test_any_way_of_writing_the_time_keeps_its_seconds(stamp):
    assert by_minute(log(UNEVEN, "Time,Power (kW)", stamp=stamp), timezone="UTC") == MEANS


def test_a_silence_or_a_blank_is_missing_and_never_zero():
    readings = [(at, 2) for at in range(0, 60, 8)] + [(at, 4) for at in range(600, 660, 8)]
    readings += [(at, "unavailable" * (at % 3 == 0)) for at in range(660, 720, 8)] + [(720, 6)]

    assert by_minute(log(readings)) == {0: 2, 1: 2, 2: 2, 10: 4, 12: 6}


def test_a_logger_that_reports_only_changes_is_recognised():
    switches = np.cumsum([0, 611, 2345, 587, 2710, 640, 1999, 402, 2480, 655, 2222])
    content = log((at, 0.0 if turn % 2 else 0.09) for turn, at in enumerate(switches))

    found = by_minute(content)

    assert len(found) == switches[-1] // 60 + 1
    assert (found[5], found[10], found[40]) == (0.09, 0.0165, 0)
    assert "--values changes" in read(content, skip_bad_rows=True).warnings[0]
    assert 40 not in by_minute(log([*UNEVEN, (3000, 1)]))
    assert by_minute(log([*UNEVEN, (3000, 1)]), values="changes")[40] == 1


def test_outages_of_a_noisy_meter_are_not_taken_for_a_steady_load():
    seconds = np.concatenate([np.arange(0, 600, 7) + 3600 * hour for hour in range(8)])
    load_kw = 50 + np.random.default_rng(0).normal(size=len(seconds)).cumsum()

    assert 30 not in by_minute(log(zip(seconds, load_kw, strict=True)))


def test_one_stray_row_among_intervals_is_still_a_bad_row():
    with pytest.raises(InputError, match="line 14"):
        read(log([*((900 * at + at % 3, 1) for at in range(12)), (10_021, 2)]))


def test_energy_becomes_power():
    amounts = log(((at, 10 if at < 60 else 20) for at in range(0, 120, 10)), "Start,Energy (Wh)")
    ending = log(((at, 10 if at <= 60 else 20) for at in range(10, 130, 10)), "End,Energy (Wh)")
    register = log(((at, 90_000 + at) for at in [0, 7, 20, 31, 50, 66, 90, 120]), "Time,Energy (Wh)")

    assert by_minute(amounts) == by_minute(ending) == {0: 3.6, 1: 7.2}
    assert by_minute(register) == {0: 3.6, 1: 3.6}


def test_autumns_hour_comes_twice_on_a_local_clock():
    hour = range(0, 3600, 20)
    content = log([(at, kw) for kw in (1, 2) for at in hour], start=datetime(2025, 10, 26, 2))  # noqa: DTZ001

    found = rows(content)

    assert (found[0], found[-1]) == (("2025-10-26 00:00", 1, 1), ("2025-10-26 01:59", 1, 2))
    assert [kw for *_, kw in found] == [1] * 60 + [2] * 60


def test_temperatures_are_averaged_too():
    assert by_minute(log(UNEVEN, "timestamp,temp_c"), weather=True) == MEANS
