import pytest
from celery import current_app

from buildings.jobs.kinds import JobKind, Queue, job_kinds


@pytest.fixture
def declare(monkeypatch):
    """Declare a kind of job for this test alone."""

    def declare(name, handler=lambda job, now: lambda: None, queue=Queue.URGENT, every_minute=False):
        monkeypatch.setitem(job_kinds(), name, JobKind(queue, handler, every_minute))

    return declare


@pytest.fixture
def take_messages():
    """Empty a queue of the real broker, and return the job ids that it held."""
    with current_app.connection_for_read() as connection:

        def take(queue=Queue.URGENT):
            messages = iter(lambda: connection.default_channel.basic_get(queue.value, no_ack=True), None)
            return [message.payload[0][0] for message in messages]

        for queue in Queue:
            take(queue)
        yield take
