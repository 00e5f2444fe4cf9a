"""The fault test with a few kills, on real processes."""

import pytest
from django.db import connection

from benchmarks import __main__ as command
from benchmarks.faults.kills import Phase, Victim, draw_kills
from benchmarks.faults.suite import EMBEDDED, SERVERS, figures_of, run_trial

SEED = 1
WITH_POSTGRES = [
    pytest.mark.postgres,
    pytest.mark.skipif(connection.vendor != "postgresql", reason="It is part of the run on PostgreSQL."),
]


@pytest.mark.parametrize(("setup", "kills"), [(EMBEDDED, 4), pytest.param(SERVERS, 7, marks=WITH_POSTGRES)])
def test_nothing_is_lost_stuck_changed_or_doubled(setup, kills):
    found = run_trial(setup, kills, SEED)

    assert {check: breaches for check, breaches in found["breaches"].items() if breaches} == {}
    assert {phase for _, phase, _ in found["kills"]} == set(Phase)
    assert all(found["counts"][work] for work in ("Files imported", "Events dispatched", "Events settled"))


def test_a_seed_decides_the_kills_and_every_victim_meets_every_phase():
    kills = draw_kills(28, 5)

    assert kills == draw_kills(28, 5) != draw_kills(28, 6)
    assert len({(kill.victim, kill.phase) for kill in kills}) == len(Victim) * len(Phase)


def test_a_breach_or_too_few_kills_misses_its_target():
    found = {"kills": [["web", "import", True]] * 49, "breaches": {"lost": ["a reading"], "stuck": []}}

    assert [(each.value, each.met) for each in figures_of(EMBEDDED, found)] == [
        (49, False),
        (1, False),
        (0, True),
    ]


@pytest.mark.parametrize("option", [["--kills", "0"], ["--kills", "101"], ["--seed", "-1"]])
def test_an_impossible_option_is_refused(option, capsys):
    assert command.main(["faults", *option]) == 1
    assert f"{option[0]} must be" in capsys.readouterr().err
