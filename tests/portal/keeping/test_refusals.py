import gzip
import hashlib
import json

import pytest
from django.contrib.sessions.models import Session
from django.core.management import CommandError

from buildings.portfolio.models import Building
from portal.database import home_claimed
from portal.keeping.backup_file import read_backup
from portal.keeping.contents import fill
from tests.factories import NOW
from tests.portal.keeping.installations import installation, later_version, query, run

# As version 1 of the format has it. This must be readable for ever.
FIRST_FORMAT = b"""\
{"flexdesk_backup":1,"made_at":"2025-06-11T08:00:00+00:00","migrations":[["sessions","0001_initial"]]}
{"table":"django_session","columns":["session_key","session_data","expire_date"],"rows":1,"last_id":null}
["k","text","2025-06-11 08:00:00"]
"""


def sealed(lines):
    return gzip.compress(lines + b'{"sha256":"%s"}\n' % hashlib.sha256(lines).hexdigest().encode())


def test_the_first_format_is_still_read(tmp_path):
    (tmp_path / "file").write_bytes(sealed(FIRST_FORMAT))

    with installation(tmp_path) as database, read_backup(tmp_path / "file") as backup:
        fill(database, backup.contents)

        assert list(Session.objects.values_list()) == [("k", "text", NOW)]


WHOLE = sealed(FIRST_FORMAT)
SPOILT = {
    "empty": (b"", "not a Flexdesk backup"),
    "unpacked": (FIRST_FORMAT, "not a Flexdesk backup"),
    "cut short": (WHOLE[:-20], "damaged"),
    "a flipped bit": (WHOLE[:150] + bytes([WHOLE[150] ^ 1]) + WHOLE[151:], "damaged"),
    "no checksum": (gzip.compress(FIRST_FORMAT), "damaged"),
    "edited": (gzip.compress(gzip.decompress(WHOLE).replace(b"text", b"test")), "damaged"),
    "twice over": (WHOLE + WHOLE, "damaged"),
    "newer format": (sealed(FIRST_FORMAT.replace(b'backup":1', b'backup":2')), "newer version"),
    "newer migration": (sealed(FIRST_FORMAT.replace(b"0001_initial", b"0002_later")), "newer version"),
    "another column": (sealed(FIRST_FORMAT.replace(b"session_data", b"data")), "not as its version had it"),
    "a table short": (sealed(FIRST_FORMAT.splitlines(keepends=True)[0]), "django_session is missing"),
}


@pytest.mark.parametrize("name", SPOILT)
def test_a_spoilt_file_is_refused_and_leaves_nothing(tmp_path, name):
    content, complaint = SPOILT[name]
    (tmp_path / "file").write_bytes(content)

    with installation(tmp_path) as database:
        with pytest.raises(CommandError, match=complaint):
            run("restore", tmp_path / "file")

        assert database.introspection.table_names() == []


@pytest.mark.parametrize("vendor", ["sqlite", "postgresql"])
def test_rows_that_do_not_agree_leave_nothing(backup, tmp_path, vendor):
    lines = gzip.decompress(backup.read_bytes()).splitlines(keepends=True)[:-1]
    at = next(at for at, line in enumerate(lines) if line.startswith(b'{"table":"portfolio_building"'))
    lines[at : at + 2] = [json.dumps(json.loads(lines[at]) | {"rows": 0}).encode() + b"\n"]
    backup.write_bytes(sealed(b"".join(lines)))

    with installation(tmp_path / "new", vendor) as database:
        with pytest.raises(CommandError, match="do not agree"):
            run("restore", backup)

        assert database.introspection.table_names() == []


def test_a_database_that_is_in_use_is_never_overwritten(home, backup):
    with installation(home):
        Building.objects.update(name="Renamed since")
        with pytest.raises(CommandError, match="not empty"):
            run("restore", backup)
        with home_claimed(), pytest.raises(CommandError, match="already running"):
            run("restore", backup)

        assert Building.objects.get().name == "Renamed since"


def test_a_later_version_migrates_what_it_restores(backup, tmp_path):
    with later_version, installation(tmp_path / "new"):
        run("restore", backup)

        assert query("SELECT session_key, device FROM django_session") == [("k", "unknown")]


def test_an_upgrade_is_backed_up_first_and_the_older_version_then_refuses_the_database(home, tmp_path):
    with installation(home):
        with later_version:
            run("secretkey", "show")
            assert query("SELECT device FROM django_session") == [("unknown",)]
        for command in (["secretkey", "show"], ["migrate", "--skip-checks"], ["backup", tmp_path]):
            with pytest.raises(CommandError, match=r"newer version.*sessions\.0002_device"):
                run(*command)

    (before,) = (home / "backups").iterdir()
    with installation(tmp_path / "back"):
        run("restore", before)

        assert Building.objects.get().site == "mill"


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["backup", "x" * 300], "File name too long"),
        (["restore", "x" * 300], "File name too long"),
        (["recover", "caf\udce9"], "not valid UTF-8"),
    ],
)
def test_a_name_that_cannot_be_used_gets_no_traceback(home, arguments, complaint):
    with installation(home), pytest.raises(CommandError, match=complaint):
        run(*arguments)


def test_a_database_that_fails_in_mid_command_gets_no_traceback(home):
    with installation(home):
        query("PRAGMA query_only = ON")

        with pytest.raises(CommandError, match=r"The database failed.*readonly"):
            run("secretkey", "adopt")
