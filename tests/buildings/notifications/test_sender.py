import subprocess
import sys
from contextlib import contextmanager

import pytest
from django.conf import settings
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone

from buildings.events.lifecycle import cancel_event
from buildings.keeping.retention import prune
from buildings.notifications import leases
from buildings.notifications.models import MailChoice, Message
from buildings.notifications.sender import SLOTS_FOR_A_SERVICE, Sender, send_due
from buildings.portfolio.models import User
from portal.keeping.versions import known_migrations
from tests.buildings.notifications.making import MINUTE, SECOND, add_channel, dispatch, raise_alert
from tests.factories import DAY, NOW, make_building
from tests.portal.keeping.installations import this_version
from tests.portal.serving.installation import MANAGE, Installation
from tests.receivers import web_server
from tests.servers import postgres_url
from tests.waiting import wait_for

pytestmark = pytest.mark.django_db


def types(receiver):
    return [request.json()["type"] for request in receiver.received]


@pytest.fixture
def _recorded_as_migrated(transactional_db):
    """The tests' database is made without migrations, and a real command would try to apply them."""
    recorder = MigrationRecorder(connection)
    with this_version:
        for app, name in known_migrations():
            recorder.record_applied(app, name)
    yield
    recorder.flush()


@contextmanager
def relay(folder):
    """A real relay on the tests' database, which ends by being killed."""
    name = connection.settings_dict["NAME"]
    url = postgres_url(name) if connection.vendor == "postgresql" else f"sqlite:///{name}"
    variables = {"FLEXDESK_SECRET_KEY": str(settings.SECRET_KEY), "FLEXDESK_ALLOWED_NETWORKS": "127.0.0.1"}
    with Installation(folder, DATABASE_URL=url, **variables).start("relay") as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.mark.django_db(transaction=True)
@pytest.mark.usefixtures("_recorded_as_migrated")
def test_after_a_relay_is_killed_in_mid_delivery_all_arrive_and_repeats_keep_their_id(
    tmp_path, mailbox, receiver, mill, miller
):
    add_channel(miller, f"http://{receiver.place}/")
    MailChoice.objects.all().delete()
    mill.owners.add(*(User.objects.create(username=name, email=f"{name}@example.com") for name in "abcd"))
    dispatch(mill, now=timezone.now())
    mailbox.may_answer.clear()
    receiver.may_answer.clear()

    with relay(tmp_path) as process:
        wait_for(lambda: process.poll() is not None or (len(mailbox.received) == 3 and receiver.received))
    assert not Message.objects.filter(state="sent").exists()
    mailbox.may_answer.set()
    receiver.may_answer.set()
    with relay(tmp_path) as process:
        wait_for(lambda: process.poll() is not None or not leases.waiting().exists())

    emails = {(f"<{each.key}@example.com>", each.address) for each in Message.objects.filter(channel=None)}
    hook = Message.objects.exclude(channel=None).get()
    assert {(each["Message-ID"], each["To"]) for each in mailbox.received} == emails
    assert (len(emails), len(mailbox.received)) == (5, 8)
    assert [each.headers["webhook-id"] for each in receiver.received] == [str(hook.key)] * 2
    assert [each.outcome for each in hook.attempts.all()] == ["", "The receiver answered 200."]


def test_a_receiver_that_was_down_gets_everything_and_the_call_before_its_cancellation(mill, miller):
    with web_server() as gone:
        add_channel(miller, f"http://{gone.place}/")
    event = dispatch(mill)
    for seconds in range(0, 600, 20):
        send_due(NOW + seconds * SECOND)
    call = Message.objects.get()
    cancel_event(event, by=None, now=NOW + 10 * MINUTE)

    with web_server(port=gone.port) as receiver:
        send_due(NOW + 10 * MINUTE)
        send_due(NOW + 13 * MINUTE)

    assert 5 < call.try_count < 15
    assert types(receiver) == ["dispatch.called", "dispatch.cancelled"]


def test_it_gives_up_on_a_receiver_that_is_gone_or_after_three_days(receiver, mill, miller):
    add_channel(miller, f"http://{receiver.place}/")
    receiver.answers = [(410, {}, b""), (503, {}, b"")]
    dispatch(mill)
    dispatch(mill)

    send_due(NOW)
    send_due(NOW + 3 * DAY)

    assert list(Message.objects.values_list("state", "outcome")) == [
        ("failed", "Given up. The receiver answered 503."),
        ("failed", "The receiver answered 410."),
    ]
    prune(NOW + 91 * DAY)
    assert not Message.objects.exists()


def test_a_silent_receiver_holds_up_no_other_and_keeps_its_lease(mailbox, receiver, mill, miller):
    now = NOW
    sender = Sender(lambda: now)
    with web_server() as silent:
        silent.may_answer.clear()
        for _ in range(60):
            add_channel(miller, f"http://{silent.place}/")
        add_channel(miller, f"http://{receiver.place}/")
        MailChoice.objects.all().delete()
        dispatch(mill)

        wait_for(lambda: sender.step() and Message.objects.filter(state="sent").count() == 2)
        for _ in range(4):
            now += leases.lease_length() / 2
            sender.step()

        assert leases.due(now).count() == 60 - SLOTS_FOR_A_SERVICE
        assert not leases.due(now).exclude(try_count=0).exists()


def test_only_one_of_two_relays_gets_a_try(mill, miller):
    dispatch(mill)
    seen_by_one, seen_by_other = leases.due(NOW).get(), leases.due(NOW).get()

    assert (leases.take(seen_by_one, NOW), leases.take(seen_by_other, NOW)) == (True, False)


def test_dispatches_go_first(receiver, mill, miller):
    add_channel(miller, f"http://{receiver.place}/")
    raise_alert(mill)
    raise_alert(mill, "under_delivery")
    dispatch(mill)

    send_due(NOW + MINUTE)

    assert [each.json()["subject"][:6] for each in receiver.received] == ["Cut 40", "Critic", "Silent"]


def test_what_a_person_may_no_longer_see_is_not_sent(receiver, mill, miller):
    sold = make_building("sold")
    miller.buildings.add(sold)
    add_channel(miller, f"http://{receiver.place}/")
    dispatch(mill, sold)
    raise_alert(sold)
    miller.buildings.remove(sold)

    send_due(NOW + MINUTE)

    (request,) = receiver.received
    assert [call["site"] for call in request.json()["data"]["calls"]] == ["mill"]
    assert Message.objects.get(kind="alert.opened").state == "withdrawn"


def test_writing_an_e_mail_loads_nothing_heavy(tmp_path):
    script = """
import sys, django
django.setup()
from buildings.events.links import answer_path
from buildings.notifications import models, sender, outbox
from buildings.notifications.transports import mail
from django.utils import timezone
answer_path(models.Call(pk=1), models.User(pk=1))
message = outbox.new_message("test", 1, {}, timezone.now(), to="a@b.org")
mail.compose(message, models.NotificationSettings(mail_from="c@d.org"))
print(*{"pandas", "apprise", "plotly", "portal.urls"} & sys.modules.keys())
"""
    variables = {
        "DJANGO_SETTINGS_MODULE": "portal.settings",
        "FLEXDESK_SECRET_KEY": "key",
        "FLEXDESK_HOME": str(tmp_path),
    }
    environment = Installation(tmp_path, **variables).environment

    assert (
        subprocess.check_output([sys.executable, "-c", script], cwd=MANAGE.parent, env=environment) == b"\n"
    )
