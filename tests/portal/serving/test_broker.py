from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from queue import Empty

from kombu import Connection

from portal.serving.broker import Transport
from tests.waiting import wait_for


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
