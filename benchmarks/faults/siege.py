"""Keeping work in flight, and killing in the midst of it."""

import secrets
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from threading import Event

from django.contrib.auth.hashers import make_password
from django.db import connection
from django.utils import timezone

from benchmarks.errors import BenchmarkError
from benchmarks.faults import watching
from benchmarks.faults.client import Client, Receiver
from benchmarks.faults.kills import Kill, Phase, Victim
from benchmarks.faults.ledger import Ledger
from benchmarks.faults.load import Load
from benchmarks.faults.portfolio import Portfolio
from benchmarks.faults.setups import Setup
from benchmarks.hearing import are_heard
from benchmarks.serving import PATIENCE_SECONDS
from buildings.jobs.models import Job
from buildings.jobs.queue import announce
from buildings.nominations.triggers import request_due_nominations
from buildings.notifications.models import Message
from buildings.portfolio.models import Role, User
from buildings.portfolio.people import issue_token

_POLL_SECONDS = 0.04
_LOOK_SECONDS = 0.5
_OUTAGE_SECONDS = 3.0  # At most, for a server. A process takes longer than that to start.


@dataclass(frozen=True)
class Strike:
    kill: Kill
    attempts: dict[int, int]  # By id, of the jobs that were running.
    broke_a_request: bool
    recovery_s: float

    def cut_work_short(self) -> bool:
        jobs = Job.objects.filter(pk__in=self.attempts)
        return self.broke_a_request or any(job.attempt > self.attempts[job.pk] for job in jobs)


class Siege:
    """Only the caller's thread uses the database or kills, so it never meets a database that is down."""

    def __init__(self, setup: Setup, ledger: Ledger, seed: int) -> None:
        self._setup, self._ledger, self._receiver = setup, ledger, Receiver(ledger.webhooks)
        self._portfolio = Portfolio(ledger, self._receiver.url, timezone.now())
        self._load = Load(self._portfolio, ledger, seed)
        self._sign_in = {"username": "desk", "password": secrets.token_urlsafe()}
        user = User.objects.create(
            username="desk", password=make_password(self._sign_in["password"]), role=Role.STAFF
        )
        token = issue_token(user, now=timezone.now())
        self._enough, self._abandoned = Event(), Event()
        # What comes in during a gate's closure is live readings, and those never pause.
        self._clients = {phase: Client(lambda: setup.url, token, self._abandoned) for phase in Phase}
        self._threads = ThreadPoolExecutor(len(Phase))
        self._pieces: dict[Phase, Future[None]] = {}
        self._revived_at, self._looked_at = timezone.now(), 0.0

    def begin(self) -> None:
        """Events would change what the first gate rests on, so that closes undisturbed."""
        self._setup.start()
        self._await_every_process()
        self._clients[Phase.IMPORT].page("/sign-in/")
        self._clients[Phase.IMPORT].submit("/sign-in/", self._sign_in)
        self._require(lambda: not watching.closing_schedules(timezone.now()).exists(), "the first gate")
        request_due_nominations(timezone.now())
        meters = self._clients[Phase.GATE]
        self._pieces[Phase.GATE] = self._threads.submit(self._load.send_live_readings, meters, self._enough)

    def strike(self, kill: Kill) -> Strike:
        """Return once every process has been heard again."""
        self._await_the_moment(kill)
        attempts = dict(Job.objects.filter(state=Job.State.RUNNING).values_list("pk", "attempt"))
        broken_count, began = self.broken_request_count(), time.monotonic()
        connection.close()  # It would spare SQLite the recovery of its log.
        self._setup.kill(kill.victim, watching.WORK[kill.phase].queue)
        if kill.victim in (Victim.DATABASE, Victim.BROKER):
            time.sleep(kill.lateness * _OUTAGE_SECONDS)
        self._setup.revive()
        self._revived_at = timezone.now()
        self._await_every_process()
        return Strike(kill, attempts, self.broken_request_count() > broken_count, time.monotonic() - began)

    def end(self) -> None:
        """Let the work finish by itself. If it does not, the checks name what is left."""
        self._enough.set()
        self._require(lambda: all(piece.done() for piece in self._pieces.values()), "the last requests")
        self._look()
        self._wait(lambda: watching.is_at_rest(timezone.now()))
        self._ledger.note_frozen()

    def close(self) -> None:
        self._enough.set()
        self._abandoned.set()
        self._setup.stop()

    def broken_request_count(self) -> int:
        return sum(client.broken_count for client in self._clients.values())

    def _await_the_moment(self, kill: Kill) -> None:
        """If the work is over before the kill is due, more is begun, and the kill comes sooner."""

        def is_ripe() -> bool:
            if watching.is_any_job_near_its_limit():
                return False
            if self._is_in_flight(kill):
                return True
            self._feed(kill.phase)
            return False

        delay_s = kill.lateness * watching.WORK[kill.phase].seconds
        while True:
            self._require(is_ripe, f"a moment to kill the {kill.victim} during {kill.phase}")
            time.sleep(delay_s)
            if is_ripe():
                return
            delay_s /= 3

    def _is_in_flight(self, kill: Kill) -> bool:
        """The web server dies in a request, a dispatch's relay in a webhook, and all else during a job."""
        jobs = watching.jobs_of(kill.phase, timezone.now())
        if kill.victim is Victim.WEB:
            return (kill.phase is not Phase.GATE or jobs.exists()) and self._clients[kill.phase].is_writing
        if (kill.victim, kill.phase) == (Victim.RELAY, Phase.DISPATCH):
            return any(each["type"] == Message.Kind.CALLED for each in list(self._receiver.unanswered))
        return jobs.filter(state=Job.State.RUNNING, started_at__gt=self._revived_at).exists()

    def _feed(self, phase: Phase) -> None:
        """Begin another piece of that work, if the last is done."""
        now, last = timezone.now(), self._pieces.get(phase)
        if phase is Phase.GATE:
            if not watching.closing_schedules(now).exists():
                self._portfolio.close_a_gate(now)
        elif (last is None or last.done()) and not watching.jobs_of(phase, now).exists():
            self._look()
            piece = {
                Phase.IMPORT: self._load.import_a_file,
                Phase.DISPATCH: self._load.dispatch,
                Phase.SETTLEMENT: self._load.record_an_event,
            }[phase]
            self._pieces[phase] = self._threads.submit(piece, self._clients[phase])

    def _await_every_process(self) -> None:
        def all_are_heard() -> bool:
            pids = self._setup.pids()
            return pids is not None and are_heard(pids, self._revived_at)

        self._require(all_are_heard, "every process to be heard")

    def _require(self, is_over: Callable[[], bool], what: str) -> None:
        if not self._wait(is_over):
            raise BenchmarkError(f"Waited {PATIENCE_SECONDS} s in vain for {what}.")

    def _wait(self, is_over: Callable[[], bool]) -> bool:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while time.monotonic() < deadline:
            if time.monotonic() > self._looked_at + _LOOK_SECONDS:
                self._look()
            if is_over():
                return True
            time.sleep(_POLL_SECONDS)
        return False

    def _look(self) -> None:
        """Raise if a process or a request has failed, note what has frozen, and repeat messages."""
        self._setup.pids()
        for piece in self._pieces.values():
            if piece.done():
                piece.result()
        self._ledger.note_frozen()
        for job in Job.objects.exclude(pk__in=self._ledger.job_ids):
            announce(job)
            self._ledger.job_ids.add(job.pk)
        self._looked_at = time.monotonic()
