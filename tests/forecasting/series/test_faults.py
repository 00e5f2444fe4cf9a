import numpy as np
import pytest

from buildings.metering.formats.folder import read_sites
from buildings.metering.formats.site_file import read_site_file
from forecasting.series.faults import MeterFault, find_faults, possible
from forecasting.series.intervals import IntervalSeries
from tests.forecasting.synthetic import at, changed, office


def everywhere(series, change):
    return changed(series, series.start, series.end, change)


def air_conditioner(days):
    return everywhere(office(days), lambda kw: np.where(kw > 75, kw, 0))


@pytest.mark.parametrize("minutes", [1, 15, 60])
@pytest.mark.parametrize(("kind", "value", "hours"), [("stuck", 71.5, 6), ("dead", 0.0, 1)])
def test_a_fault_is_found_once_it_has_lasted(minutes, kind, value, hours):
    readings = changed(office(21, minutes), at(20, 3), at(20, 3 + hours), value)

    assert find_faults(readings) == [MeterFault(kind, at(20, 3), at(20, 3 + hours), value)]
    assert find_faults(readings.ended_by(at(20, 2 + hours, 59))) == []


def test_an_earlier_outage_does_not_excuse_the_next():
    readings = changed(changed(office(28), at(10), at(14), 0), at(20), at(20, 3), 0)

    assert [fault.start for fault in find_faults(readings)] == [at(10), at(20)]


def test_a_meter_that_is_often_off_may_stay_off_for_weeks():
    assert find_faults(changed(air_conditioner(50), at(21), at(50), 0)) == []


def test_a_meter_that_is_often_off_can_still_stick_while_on():
    faults = find_faults(changed(air_conditioner(28), at(21, 12), at(22, 12), 98.5))

    assert [fault.kind for fault in faults] == ["stuck"]


def test_a_meter_that_is_flat_every_night_is_healthy():
    assert find_faults(everywhere(office(28), lambda kw: np.where(kw > 75, kw, 50))) == []


def test_coarse_steps_are_healthy():
    coarse = everywhere(office(28, noise_kw=1), lambda kw: 2 * np.round(kw / 2))

    assert find_faults(changed(coarse, at(20), at(20, 8), 50)) == []


def test_a_meter_that_passes_through_zero_is_not_dead_there():
    exporter = everywhere(office(28), lambda kw: kw - 52)

    assert find_faults(changed(exporter, at(20), at(20, 2), 0)) == []


def test_a_run_is_judged_only_by_what_came_before():
    assert find_faults(changed(office(28), at(0), at(2), 0)) == []


def test_no_readings_have_no_faults_and_are_possible():
    assert find_faults(IntervalSeries.empty()) == []
    assert len(possible(IntervalSeries.empty())) == 0


@pytest.mark.parametrize("spike_kw", [9999.0, -9999.0])
@pytest.mark.parametrize("days", [1, 28])
def test_an_absurd_spike_is_impossible(days, spike_kw):
    readings = changed(office(days), at(0, 12), at(0, 13), spike_kw)

    assert possible(readings).values.tolist() == [kw for kw in readings.values if kw != spike_kw]


@pytest.mark.parametrize(("hours", "factor"), [(1, 5), (12, 50), (3, 0)])
def test_real_peaks_new_levels_and_shortfalls_are_possible(hours, factor):
    readings = changed(office(28), at(22, 8), at(22, 8 + hours), lambda kw: kw * factor)

    assert len(possible(readings)) == len(readings)


def test_a_load_that_runs_for_minutes_a_day_is_possible():
    kettle = everywhere(office(10, minutes=1), lambda kw: np.where(np.arange(len(kw)) % 1440 < 3, 2.0, 0.001))

    assert len(possible(kettle)) == len(kettle)


@pytest.mark.parametrize("folder", ["portfolios/uk", "submetered"])
def test_real_meters_are_faulty_only_when_flat_for_a_day(shared, folder):
    for site in read_sites(shared / "data" / folder):
        columns = read_site_file(site).columns
        for readings in (columns[name] for name in ("kw", "flexible_kw") if name in columns):
            assert all((fault.end - fault.start).days >= 1 for fault in find_faults(readings)), site.site
            assert len(possible(readings)) == len(readings), site.site
