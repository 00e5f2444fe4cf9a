"""The relay's loop. One thread does all the database's work, and each try has a thread of its own."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from threading import Event, Thread

from django.db.models import QuerySet
from django.utils import timezone

from buildings.jobs.loops import repeat
from buildings.notifications import leases, upkeep
from buildings.notifications.delivery import attempt, narrow_to_reader
from buildings.notifications.digests import release_alerts
from buildings.notifications.escalation import escalate
from buildings.notifications.models import Message, NotificationSettings

# Tries at once. Some mail services allow an account only three connections.
MAIL_SLOTS = 3
CHANNEL_SLOTS = 48
SLOTS_FOR_A_SERVICE = 8
SLOTS_FOR_RETRIES = 24  # So that receivers that are known to fail cannot take them all.

_POLL_SECONDS = 0.5


@dataclass
class _Try:
    message: Message
    outcome: leases.Outcome | None = None


class Sender:
    def __init__(self, clock: Callable[[], datetime] = timezone.now) -> None:
        self._clock = clock
        self._tries: dict[int, _Try] = {}
        self._done_at: dict[str, datetime] = {}
        self._one_ended = Event()

    def step(self) -> bool:
        """Mark what has ended and start what is due. Return whether any try is under way."""
        self._one_ended.clear()
        self.mark_ended()
        if self._tries and self._is_time_to("renew", leases.lease_length() / 3):
            leases.renew([each.message for each in self._tries.values()], self._clock())
        if self._is_time_to("release", timedelta(seconds=1)):
            release_alerts(self._clock())
        if self._is_time_to("escalate", timedelta(seconds=10)):
            escalate(self._clock())
        settings = NotificationSettings.current()
        if not settings.mail_host:
            upkeep.keep(leases.waiting().filter(channel=None), "No mail server is set.")
        if self._is_time_to("expire", timedelta(minutes=1)):
            upkeep.expire(self._clock())
        if self._is_time_to("forget", timedelta(hours=6)):
            upkeep.forget_old(self._clock())
        for choose in (self._next_email, self._next_for_a_channel):
            while message := choose(settings):
                self._start(message, settings)
        return bool(self._tries)

    def wait(self) -> None:
        self._one_ended.wait(_POLL_SECONDS)

    def mark_ended(self) -> None:
        for each in list(self._tries.values()):
            if each.outcome:
                leases.mark(each.message, each.outcome, self._clock())
                del self._tries[each.message.pk]

    def _is_time_to(self, chore: str, every: timedelta) -> bool:
        now, last = self._clock(), self._done_at.get(chore)
        if last and last <= now < last + every:
            return False
        self._done_at[chore] = now
        return True

    def _due(self) -> QuerySet[Message]:
        return leases.due(self._clock()).exclude(pk__in=self._tries)

    def _next_email(self, settings: NotificationSettings) -> Message | None:
        busy_count = sum(each.message.channel is None for each in self._tries.values())
        if not settings.mail_host or busy_count >= MAIL_SLOTS:
            return None
        return self._due().filter(channel=None).first()

    def _next_for_a_channel(self, _: NotificationSettings) -> Message | None:
        busy = {each.message.channel: each.message for each in self._tries.values() if each.message.channel}
        if len(busy) >= CHANNEL_SLOTS:
            return None
        services = Counter(channel.service for channel in busy)
        full = [service for service, count in services.items() if count >= SLOTS_FOR_A_SERVICE]
        due = self._due().exclude(channel=None).exclude(channel__in=busy).exclude(channel__service__in=full)
        if sum(message.try_count > 1 for message in busy.values()) >= SLOTS_FOR_RETRIES:
            due = due.filter(try_count=0)
        return due.first()

    def _start(self, message: Message, settings: NotificationSettings) -> None:
        """It reads the person and the channel, so that the try's own thread needs no query."""
        if not narrow_to_reader(message):
            withdrawn = {"state": Message.State.WITHDRAWN, "outcome": "The person may no longer see it."}
            leases.waiting().filter(pk=message.pk).update(**withdrawn)
        elif not (message.channel or message.address):
            upkeep.keep(leases.waiting().filter(pk=message.pk), "The person has no e-mail address.")
        elif leases.take(message, self._clock()):
            started = _Try(message)
            Thread(target=self._make, args=[started, settings], daemon=True).start()
            self._tries[message.pk] = started

    def _make(self, started: _Try, settings: NotificationSettings) -> None:
        started.outcome = attempt(started.message, settings, self._clock())
        self._one_ended.set()


def send_due(now: datetime) -> None:
    """Try everything that is due at that time, and wait for the outcomes."""
    sender = Sender(lambda: now)
    while sender.step():
        sender.wait()


def run(stop: Event) -> None:
    sender = Sender()

    def step() -> None:
        sender.step()
        sender.wait()

    repeat(step, stop, pause_seconds=0)
    sender.mark_ended()
