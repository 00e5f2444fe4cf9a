"""How a connection stands, in words."""

from datetime import datetime

from django.db.models import Model
from django.urls import reverse

from buildings.openadr.contact import storable
from buildings.openadr.models import Connection, ReceivedEvent
from buildings.outbound.failures import CallFailed
from portal.ui.formatting import counted, day_name, when
from portal.ui.verdicts import Verdict

Status = Connection.Status


def status_word(connection: Connection, now: datetime) -> str:
    status = connection.status_at(now)
    return "paused" if status == Status.OFF else status.value


def verdict_on(connection: Connection, now: datetime) -> Verdict:
    is_attended = connection.lease_until is not None and connection.lease_until >= now
    heard = f"Last heard from on {when(connection.last_contact_at)}." if connection.last_contact_at else ""
    match connection.status_at(now):
        case Status.OFF:
            return Verdict("unknown", "Paused", "No event comes in, and no answer or report goes out.")
        case Status.SILENT:
            cause = (
                connection.last_error if is_attended else "No relay is running. “flexdesk serve” starts one."
            )
            return Verdict("bad", "Silent: events may be missed", f"{cause} {heard}")
        case Status.FAILING:
            return Verdict("bad", "Failing, and being tried again", f"{connection.last_error} {heard}")
        case Status.WAITING:
            return Verdict("unknown", "Not yet heard from", "The first contact takes a few seconds.")
    if count := connection.received.filter(
        is_closed=False, outcome__in=ReceivedEvent.NEEDS_ATTENTION
    ).count():
        return Verdict("warn", f"Connected, with {counted(count, 'event')} not fully taken", heard)
    if not connection.programmes.exclude(programme=None, tariff=None).exists():
        return Verdict(
            "warn", "Connected, and nothing is mapped", "Events are refused until their programme is."
        )
    return Verdict("good", "Connected", heard)


def next_step(connection: Connection) -> dict[str, str]:
    """Lead to the mapping that an open event lacks, or else to the first one."""
    if not connection.is_enabled or connection.last_error:
        return {}
    unmapped = connection.programmes.filter(programme=None, tariff=None, is_ignored=False)
    refused = connection.received.filter(is_closed=False, outcome=ReceivedEvent.Outcome.REFUSED).first()
    if refused is None:
        is_untouched = unmapped.count() == connection.programmes.count()
        return _step("programme", unmapped.first() if is_untouched else None)
    if programme := unmapped.filter(pk=refused.remote_programme_id).first():
        return _step("programme", programme)
    keys = [storable(key) for key in refused.incoming.targets]
    targets = connection.targets.filter(key__in=keys, means_all=False, buildings=None)
    return _step("target", targets.filter(tariff=None).first())


def _step(noun: str, remote: Model | None) -> dict[str, str]:
    if remote is None:
        return {}
    return {"step": f"Map a {noun}", "step_url": reverse(f"admin-remote-{noun}", args=[remote.pk])}


def facts_of(connection: Connection) -> list[tuple[str, list[str]]]:
    facts = {"Address": [connection.url], "VEN name": [connection.ven_name]}
    if connection.version == Connection.Version.V2_0B:
        is_registered = connection.memory.get("is_registered")
        facts["VEN id"] = [connection.memory["ven_id"] if is_registered else "Not registered"]
        ours = "Ours are signed." if connection.signs_messages else "Ours are not signed."
        theirs = "must be" if connection.vtn_fingerprint else "need not be"
        facts["Messages"] = [f"{ours} The server's {theirs}."]
    else:
        facts["Client id"] = [connection.client_id or "None"]
        facts["Client secret"] = ["Saved" if connection.client_secret else "None"]
    facts["Client certificate"] = _certificate(connection)
    if not connection.verifies_server:
        facts["Server's certificate"] = ["Not checked, so another could pass for the server."]
    return list(facts.items())


def _certificate(connection: Connection) -> list[str]:
    """A utility asks for the fingerprint, which is no secret."""
    if not connection.certificate:
        return ["None"]
    from cryptography import x509  # Most pages never need it.
    from cryptography.hazmat.primitives.hashes import SHA256

    try:
        certificate = x509.load_pem_x509_certificate(connection.certificate.reveal().encode())
    except CallFailed as error:
        return [str(error)]
    except ValueError:
        return ["It cannot be read. Enter it again."]
    fingerprint = certificate.fingerprint(SHA256())[-10:].hex(":").upper()
    return [f"Fingerprint {fingerprint}", f"Valid until {day_name(certificate.not_valid_after_utc.date())}"]
