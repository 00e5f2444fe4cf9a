"""Writing entries. Only a request or a command has an actor, so what workers compute is never logged."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from django.utils import timezone

from buildings.audit.models import Entry

Change = tuple[str, str, str]  # A field, before and after.
_LONGEST_VALUE = 4000


@dataclass
class Actor:
    via: Entry.Via
    # Asked at each entry, since a request learns who is calling only on its way.
    identify: Callable[[], tuple[str, str]]  # The username and the source.
    address: str = ""
    seen_tables: set[str] = field(default_factory=set)  # Those whose writes the log has looked at.
    is_muted: bool = False
    has_entries: bool = False


_actor: ContextVar[Actor | None] = ContextVar("actor", default=None)


def current_actor() -> Actor | None:
    return _actor.get()


@contextmanager
def acting(actor: Actor) -> Iterator[None]:
    earlier = _actor.set(actor)
    try:
        yield
    finally:
        _actor.reset(earlier)


def act_as(username: str) -> None:
    """Name the person whom a link or a password has shown to be acting, whoever's session it is."""
    if actor := current_actor():
        source = actor.identify()[1]
        actor.identify = lambda: (username, source)


def record(
    action: Entry.Action, kind: str, subject: object, changes: Iterable[Change] = (), *, site: str = ""
) -> None:
    """Call this in the transaction that makes the change, so that both happen or neither does."""
    if (actor := current_actor()) is None:
        return
    username, source = actor.identify()
    actor.has_entries = True
    Entry.objects.create(
        made_at=timezone.now(),
        username=username,
        via=actor.via,
        source=_storable(source)[:200],
        address=actor.address,
        action=action,
        kind=kind,
        subject=_storable(str(subject))[:300],
        site=site[:200],
        changes=[[_shortened(_storable(text)) for text in change] for change in changes],
    )


def _storable(text: str) -> str:
    """A file's name need not be UTF-8, and PostgreSQL holds no NUL. Neither may undo the change that is logged."""
    return text.encode(errors="replace").decode().replace("\0", "?")


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}…"
