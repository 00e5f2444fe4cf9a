"""What is deleted for its age alone. docs/keeping-data.md lists these rules, and each app's own."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from django.contrib.sessions.models import Session
from django.db.models import Model, Q, QuerySet

from buildings.forecasts.models import ForecastRun
from buildings.jobs.models import Job
from buildings.notifications.models import Message
from buildings.portfolio.models import IdempotencyKey

BATCH_ROWS = 500  # Each batch is a transaction of its own, so no other writer waits long.
BATCHES_AT_ONCE = 20


@dataclass(frozen=True)
class Rule:
    model: type[Model]
    since: str  # The field that a row's age is counted from.
    kept_days: int
    only: Q = field(default_factory=Q)

    def expired(self, now: datetime) -> QuerySet[Any]:
        before = {f"{self.since}__lt": now - timedelta(days=self.kept_days)}
        return self.model._base_manager.filter(self.only, **before)


RULES = (
    # A gate's forecast is the evidence for a promise, and a historic building gets no newer ones.
    Rule(ForecastRun, "end", 90, Q(at_gate=False, meter__building__historic_until=None)),
    Rule(Job, "finished_at", 30, Q(state=Job.State.FAILED)),
    Rule(Message, "queued_at", 90, ~Q(state=Message.State.WAITING)),
    Rule(IdempotencyKey, "created_at", 90),
    Rule(Session, "expire_date", 0),
)


def prune(now: datetime) -> bool:
    """Return whether more may be left. Call it outside any transaction."""
    is_more_left = False
    for rule in RULES:
        pks = list(rule.expired(now).order_by().values_list("pk", flat=True)[: BATCH_ROWS * BATCHES_AT_ONCE])
        for start in range(0, len(pks), BATCH_ROWS):
            # By the rule again, since someone may just have retried a job or a message.
            rule.expired(now).filter(pk__in=pks[start : start + BATCH_ROWS]).only("pk").delete()
        is_more_left |= len(pks) == BATCH_ROWS * BATCHES_AT_ONCE
    return is_more_left
