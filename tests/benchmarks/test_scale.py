import socket

import pytest

from benchmarks import __main__ as command
from benchmarks.errors import BenchmarkError
from benchmarks.scale.suite import ONE_WORKER, figures_of
from benchmarks.servers import empty_redis


def test_each_target_is_judged_from_its_own_measurements():
    found = {
        "import": {"readings": 1e6, "import_s": 4, "copy_s": 2, "stored_bytes": 1e7},
        "plan": {"wall_s": 260, "done": 1000, "peak_gb": 0.4},
        ONE_WORKER: {"wall_s": 390, "done": 999, "peak_gb": 1.6},
        "load": 1.0,
    }

    figures = figures_of(1000, found, {"plan": {"wall_s": 20}})

    assert {figure.name: (figure.value, figure.met) for figure in figures} == {
        "seconds to fit, forecast and schedule": (260, True),
        "times as long as for a tenth as many": (13, False),
        "two workers' speed over one's": (1.5, False),
        "buildings scheduled by a model": (999, False),
        "readings imported a second": (250_000, True),
        "import's time over COPY's": (2, False),
        "bytes a reading": (10, True),
        "largest worker, GB": (1.6, False),
    }


def test_too_few_buildings_are_refused(capsys):
    assert command.main(["scale", "--buildings", "9"]) == 1
    assert "at least 10" in capsys.readouterr().err


def test_a_redis_that_does_not_answer_is_named():

    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        url = f"redis://127.0.0.1:{deaf.getsockname()[1]}/0"
        with pytest.raises(BenchmarkError, match="Cannot use that Redis"), empty_redis(url):
            pass
