"""The kinds of job. Each app declares its own in its `jobs` module."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from functools import cache

from django.utils.module_loading import autodiscover_modules

from buildings.jobs.models import Job

# A handler computes outside any transaction and returns what saves its results.
# That is called at most once, in the transaction that marks the job done.
Save = Callable[[], object]
Handler = Callable[[Job, datetime], Save]


class Queue(StrEnum):
    """Each has workers of its own, so that an alert never waits for a model to be fitted."""

    URGENT = "urgent"
    MODELS = "models"
    IMPORTS = "imports"  # Someone is watching the page, and a large file would hold up alerts.


@dataclass(frozen=True)
class JobKind:
    queue: Queue
    handler: Handler
    every_minute: bool
    route: str = ""  # The broker's queue, for work that only some of the queue's workers can do.


_declared: dict[str, JobKind] = {}


def job_kind(
    name: str, queue: Queue, *, every_minute: bool = False, route: str = ""
) -> Callable[[Handler], Handler]:
    def declare(handler: Handler) -> Handler:
        _declared[name] = JobKind(queue, handler, every_minute, route)
        return handler

    return declare


@cache
def job_kinds() -> dict[str, JobKind]:
    autodiscover_modules("jobs")
    return _declared
