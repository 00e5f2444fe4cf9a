"""Starting and stopping."""

import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.portal.serving.installation import Installation, is_alive
from tests.waiting import GIVE_UP_SECONDS, wait_for


def test_sigterm_leaves_nothing_running(tmp_path):
    with Installation(tmp_path).serving("serve", "--port", "0", "--host", "127.0.0.1") as server:
        server.call("healthz")
        children = server.children()

        server.process.send_signal(signal.SIGTERM)

        assert server.process.wait(GIVE_UP_SECONDS) == 0
        assert [is_alive(child) for child in children] == [False] * 6
        assert "Traceback" not in server.log.read_text()


def test_nothing_outlives_a_killed_supervisor(tmp_path):
    with Installation(tmp_path).serving("serve", "--port", "0") as server:
        wait_for(lambda: len(server.children()) == 6)
        children = server.children()

        server.process.kill()

        wait_for(lambda: not any(map(is_alive, children)))


def test_two_commands_can_meet_a_new_home_together(tmp_path):
    installation = Installation(tmp_path)

    with ThreadPoolExecutor() as threads:
        list(threads.map(lambda role: installation.run("adduser", role, "--role", role), ["admin", "staff"]))

    assert installation.query("SELECT count(*) FROM portfolio_user") == [(2,)]


@pytest.mark.parametrize(
    ("variable", "value"),
    [
        ("DATABASE_URL", "nonsense"),
        ("DATABASE_URL", "mysql://127.0.0.1/flexdesk"),
        ("CELERY_BROKER_URL", "pigeon://127.0.0.1"),
        ("FLEXDESK_JOB_LEASE_SECONDS", "nan"),
        ("FLEXDESK_HOME", "~nobody-by-this-name/home"),
    ],
)
def test_a_variable_that_cannot_be_used_is_named(tmp_path, variable, value):
    installation = Installation(tmp_path, **{variable: value})

    assert variable in installation.run("serve", "--port", "0", succeeds=False)


def test_a_secret_key_is_taken_as_it_is_written(tmp_path):
    key = "$begins like a variable"
    script = "from django.conf import settings; print(settings.SECRET_KEY)"

    assert key in Installation(tmp_path, FLEXDESK_SECRET_KEY=key).run("shell", "--command", script)
