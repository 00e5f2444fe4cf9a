import json
import math
import sys
from types import SimpleNamespace

import pytest

from benchmarks import __main__ as command
from benchmarks import environments
from benchmarks.errors import BenchmarkError
from benchmarks.figures import Figure
from benchmarks.processes import measure

VERSION = "{}.{}".format(*sys.version_info)
VARIABLE = "FLEXDESK_PYTHON{}{}".format(*sys.version_info)


def test_the_last_line_is_the_figures_as_json(monkeypatch, capsys):
    figures = [Figure("a", 1, "at most", 1), Figure("b", 1, "under", 1), Figure("c", math.nan, "at least", 0)]
    suite = SimpleNamespace(add_arguments=lambda parser: None, run=lambda options: figures)
    monkeypatch.setitem(command.BENCHMARKS, "small", suite)

    assert command.main(["small"]) == 0

    printed = json.loads(capsys.readouterr().out.splitlines()[-1])["figures"]
    assert [(each["name"], each["value"], each["must"], each["met"]) for each in printed] == [
        ("a", 1, 1, True),
        ("b", 1, 1, False),
        ("c", None, 0, False),
    ]


@pytest.mark.parametrize("arguments", [[], ["weather"]])
def test_without_a_known_name_the_choices_are_listed(arguments, capsys):
    with pytest.raises(SystemExit, match="2"):
        command.main(arguments)

    assert "Choose from: forecast" in capsys.readouterr().err


def test_missing_data_names_the_cure(monkeypatch, tmp_path, capsys):
    monkeypatch.setenv("FLEXDESK_SHARED", str(tmp_path))

    assert command.main(["forecast"]) == 1
    assert "Set FLEXDESK_SHARED" in capsys.readouterr().err


def test_a_commands_own_cpu_and_memory_are_measured():
    code = "import time; held = b'x' * 10**8; sum(range(10**6)); print(time.process_time())"

    finished = measure(sys.executable, "-c", code)

    assert finished.cpu_s >= 0.9 * float(finished.output) > 0
    assert finished.peak_gb >= 0.1


def test_a_failed_command_shows_its_reason():
    with pytest.raises(BenchmarkError, match=r"(?s)^out of luck.*status 1"):
        measure(sys.executable, "-c", "raise SystemExit('out of luck')")


def test_python_is_found_behind_a_shim_that_does_not_work(monkeypatch, tmp_path):
    shim, real = tmp_path / f"python{VERSION}", tmp_path / f"versions/{VERSION}.1/bin/python"
    shim.write_text("#!/bin/sh\nexit 127\n")
    shim.chmod(0o755)
    real.parent.mkdir(parents=True)
    real.symlink_to(sys.executable)
    monkeypatch.delenv(VARIABLE, raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("PYENV_ROOT", str(tmp_path))

    assert environments.find_python(VERSION) == real


def test_a_chosen_python_must_be_of_the_right_version(monkeypatch):
    monkeypatch.setenv(VARIABLE, sys.executable)
    monkeypatch.setenv("FLEXDESK_PYTHON27", sys.executable)

    assert str(environments.find_python(VERSION)) == sys.executable
    with pytest.raises(BenchmarkError, match=r"not Python 2\.7"):
        environments.find_python("2.7")
