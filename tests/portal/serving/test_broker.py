from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from queue import Empty

from kombu import Connection

from portal.serving.broker import Transport
from tests.portal.serving.installation import Installation
from tests.servers import new_broker
from tests.waiting import wait_for

ENQUEUE = """
from django.utils import timezone
from buildings.jobs.queue import enqueue
enqueue("wait-for-file", now=timezone.now())
"""


def open_queue(folder):
    options = {"folder": folder, "polling_interval": 0.01}
    return Connection("localhost", transport=Transport, transport_options=options).SimpleBuffer("work")


def test_a_reader_gets_whole_messages_in_order_while_they_are_written(tmp_path):
    sent, received = [[number, "padding" * 10_000] for number in range(200)], []
    writer, reader = open_queue(tmp_path), open_queue(tmp_path)

    def has_read_all():
        with suppress(Empty):
            while True:
                received.append(reader.get_nowait().payload)
        return len(received) >= len(sent)

    with ThreadPoolExecutor(1) as thread:
        thread.map(writer.put, sent)
        wait_for(has_read_all)

    assert received == sent
    assert list((tmp_path / "work").iterdir()) == []


def test_a_message_spoilt_by_a_power_cut_is_passed_over(tmp_path):
    queue = open_queue(tmp_path)
    queue.put("first")
    queue.put("second")
    min((tmp_path / "work").iterdir()).write_text('{"body": "')

    assert queue.get_nowait().payload == "second"


def test_a_worker_that_loses_its_broker_during_a_job_takes_the_next(tmp_path):
    def wait_for_jobs(*states):
        sql = "SELECT state FROM jobs_job WHERE kind = 'wait-for-file' ORDER BY id"
        wait_for(lambda: tuple(state for (state,) in installation.query(sql)) == states)

    with new_broker(tmp_path) as broker:
        installation = Installation(
            tmp_path, CELERY_BROKER_URL=broker.url, DJANGO_SETTINGS_MODULE="tests.portal.serving.rig.settings"
        )
        with installation.running("worker", "models"):
            wait_for(lambda: "Working on" in (tmp_path / "output.log").read_text())
            installation.run("shell", "--command", ENQUEUE)
            wait_for_jobs("running")
            with broker.down():
                (installation.home / "go").touch()
                wait_for_jobs("done")
            installation.run("shell", "--command", ENQUEUE)

            wait_for_jobs("done", "done")
