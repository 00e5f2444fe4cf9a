"""The `flexdesk` command itself: help, its version, and slips."""

import os
import re
import subprocess

import pytest
from django.core.management import get_commands

from portal import cli
from portal.overview import SUMMARIES
from tests.portal.serving.installation import Installation


@pytest.fixture
def flexdesk(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr("sys.argv", ["flexdesk", *arguments])
        status = 0
        try:
            cli.main()
        except SystemExit as stop:
            status = stop.code
        return status, "".join(capsys.readouterr())

    monkeypatch.setattr("django.core.management.base.connections.close_all", lambda: None)
    return run


def test_help_loads_no_django_and_makes_no_home_whatever_the_settings(tmp_path):
    installation = Installation(tmp_path, DATABASE_URL="nonsense", PYTHONPROFILEIMPORTTIME="1")
    with installation.start("--help", stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        said, imported = process.communicate()

    assert "adduser" in said
    assert "portal.overview" in imported
    assert "django" not in imported
    assert not installation.home.exists()


@pytest.mark.parametrize("arguments", [[], ["help"], ["-h"], ["--help"]])
def test_help_lists_every_command_of_ours_and_none_of_djangos(flexdesk, arguments):
    status, said = flexdesk(*arguments)
    ours = {name for name, app in get_commands().items() if app == "portal"}

    assert status == 0
    assert set(re.findall(r"^  (\w+)", said, re.MULTILINE)) == ours | {"test", "bench", "install"}


@pytest.mark.parametrize("arguments", [["help", "backup"], ["--help", "backup"], ["backup", "--help"]])
def test_a_commands_help_has_only_its_own_options(flexdesk, arguments):
    status, said = flexdesk(*arguments)

    assert (status, SUMMARIES["backup"] in said, "--settings" in said) == (0, True, False)


@pytest.mark.parametrize("arguments", [["--version"], ["version"], ["serve", "--version"]])
def test_the_version_is_flexdesks(flexdesk, arguments):
    assert re.fullmatch(r"Flexdesk \d+\.\d+\.\d+\n", flexdesk(*arguments)[1])


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["server"], "Did you mean `serve`?"),
        (["help", "bakup"], "Did you mean `backup`?"),
        (["shel"], "Did you mean `shell`?"),
        (["qqq"], "There is no command 'qqq'. `flexdesk --help`"),
        (["--port", "80", "serve"], "The command comes first"),
        (["bench"], "./run bench"),
    ],
)
def test_a_slip_is_answered_with_what_was_meant(flexdesk, arguments, complaint):
    assert complaint in flexdesk(*arguments)[0]


def test_an_option_cannot_be_shortened(flexdesk):
    status, said = flexdesk("sites", "sheet.csv", "--dry")

    assert (status, "unrecognized arguments: --dry" in said) == (2, True)


def test_a_reader_that_has_gone_causes_no_traceback(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    with Installation(tmp_path).start("help", stdout=writer, stderr=subprocess.PIPE) as process:
        os.close(writer)

        assert (process.communicate()[1], process.returncode) == ("", cli.UNREAD)
