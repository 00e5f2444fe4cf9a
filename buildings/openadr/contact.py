"""What a client notes about its server."""

from collections.abc import Iterable
from datetime import datetime

from buildings.openadr.models import Connection, RemoteProgramme
from buildings.openadr.models.mappings import KEY_LENGTH
from buildings.outbound.failures import fit_to_show

KEPT_LOG_ENTRIES = 200
MOST_TARGETS = 5000


def heard(connection: Connection, now: datetime) -> None:
    """Call it only once the server has said what its events are: a token alone proves too little."""
    row = Connection.objects.filter(pk=connection.pk)
    if row.exclude(last_error="", last_contact_at__isnull=False).exists():
        log(connection, "Connected.", now)
    row.update(last_contact_at=now, last_error="")


def failed(connection: Connection, reason: str, now: datetime) -> None:
    """The reason must hold no secret. One that repeats is logged once."""
    row = Connection.objects.filter(pk=connection.pk)
    if row.exclude(last_error=reason).exists():
        log(connection, reason, now, is_error=True)
    row.update(last_error=reason, last_error_at=now)


def log(connection: Connection, text: str, now: datetime, *, is_error: bool = False) -> None:
    connection.log.create(text=text, is_error=is_error, made_at=now)
    if old := connection.log.values_list("pk", flat=True)[KEPT_LOG_ENTRIES:].first():
        connection.log.filter(pk__lte=old).delete()


def remember(connection: Connection, **facts: object) -> None:
    connection.memory |= facts
    Connection.objects.filter(pk=connection.pk, revision=connection.revision).update(memory=connection.memory)


def discover_programme(connection: Connection, key: str, name: str = "") -> RemoteProgramme:
    name = fit_to_show(name)
    found, _ = connection.programmes.get_or_create(key=storable(key), defaults={"name": name})
    if name and found.name != name:
        found.name = name
        found.save(update_fields=["name"])
    return found


def discover_targets(connection: Connection, keys: Iterable[str]) -> None:
    if wanted := set(map(storable, keys)):
        known = set(connection.targets.values_list("key", flat=True))
        for key in sorted(wanted - known)[: max(MOST_TARGETS - len(known), 0)]:
            connection.targets.get_or_create(key=key)


def storable(key: str) -> str:
    return "".join(char if char.isprintable() else "\ufffd" for char in key[:KEY_LENGTH])
