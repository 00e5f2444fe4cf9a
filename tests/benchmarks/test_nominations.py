from datetime import UTC, date, datetime

import numpy as np
import pandas as pd
import pytest

from benchmarks.nominations.contest import contest, persistence_kw
from benchmarks.nominations.earnings import settle_season
from benchmarks.nominations.suite import figures_of
from benchmarks.nominations.year import replay_year
from buildings.portfolio.models import Building
from forecasting.programmes.presets import DEFAULT, PRESETS
from tests.factories import DAY, NOW, office_load

DAY_ONE = date(2025, 6, 5)
GATE = datetime(2025, 6, 4, 9, tzinfo=UTC)


def one_day(folder, later_scale):
    load = office_load(NOW - 40 * DAY, NOW)
    times = pd.to_datetime(load.start_minutes * 60, unit="s", utc=True)
    readings = {"timestamp": times, "kw": load.values * np.where(times >= GATE, later_scale, 1)}
    pd.DataFrame(readings).to_csv(folder / "office.csv", index=False)
    (folder / "sites.csv").write_text("site,file,timezone\noffice,office.csv,Europe/London\n")
    Building.objects.all().delete()
    return replay_year(folder, DAY_ONE, DAY_ONE, {"default": DEFAULT}, NOW)


def test_load_after_the_gate_changes_what_is_earned_but_no_nomination(db, tmp_path):
    usual, halved = one_day(tmp_path, 1), one_day(tmp_path, 0.5)
    before, after = contest(usual, "default", 30), contest(halved, "default", 30)

    for way in before:
        assert after[way]["mean_kw"] == before[way]["mean_kw"]
        assert after[way]["amount"] < before[way]["amount"]
    assert persistence_kw(usual, usual.periods["default"][0], DEFAULT.windows[3].key) == pytest.approx(
        200, rel=0.03
    )


def test_a_season_is_settled_as_worked_by_hand():
    """The factor of 0.80 is trued up into the first month and carried into the third."""
    terms = PRESETS["coned-csrp"].terms
    earned = settle_season(terms, [100, 100, 100], [[], [np.array([60.0, 140.0])], []])

    assert (earned.amount, earned.event_count, earned.short_count) == (3 * 1440 + 160, 1, 0)


def test_the_target_is_missed_if_any_rival_earns_more():
    amounts = {"suggested": 100, "expected": -50, "persistence": 90, "firm": 101}
    (figure,) = figures_of("us", {"default": {way: {"amount": each} for way, each in amounts.items()}})

    assert (figure.value, figure.met) == (-1, False)
