"""What any release stored opens whole today."""

from datetime import datetime

import pytest
import time_machine

from buildings.outbound.secrets import Secret
from buildings.portfolio.models import User
from portal.database import prepare_database
from tests.portal.keeping.installations import every_row, installation, run
from tests.portal.keeping.releases import BACKUP, FOLDER, KEY, SECRET, api_client, unpack
from tests.portal.pages.worlds.openadr import UNREADABLE

ARCHIVES = sorted(FOLDER.glob("*.tar.xz"))


def differences(then, now, place):
    """An answer may gain fields, and its last digits may differ between processors."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key, value in then.items():
            yield from differences(value, now.get(key, "gone"), f"{place} {key}")
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for number, pair in enumerate(zip(then, now, strict=True)):
            yield from differences(*pair, f"{place} {number}")
    elif now != (pytest.approx(then) if isinstance(then, float) else then):
        yield f"{place}: {then!r:.80} is now {now!r:.80}"


def test_the_first_release_is_kept():
    assert FOLDER / "0.1.0.tar.xz" in ARCHIVES


@pytest.mark.parametrize("archive", ARCHIVES, ids=lambda path: path.name)
@pytest.mark.parametrize("way", ["its database", "its backup on PostgreSQL"])
def test_every_row_answer_and_page_is_still_there(archive, way, tmp_path, settings, client):
    home = tmp_path / "home"
    record = unpack(archive, home)
    settings.SECRET_KEY = (home / KEY).read_text()
    vendor = "sqlite" if way == "its database" else "postgresql"

    with installation(home, vendor), time_machine.travel(datetime.fromisoformat(record["now"]), tick=False):
        if vendor == "sqlite":
            prepare_database()
        else:
            run("restore", home / BACKUP)
        rows, api = every_row(), api_client(record["token"])
        answers = {url: api.get(url).json() for url in record["answers"]}
        client.force_login(User.objects.get(username="admin"))
        statuses = {url: client.get(url, follow=True).status_code for url in record["pages"]}

    assert [table for table, ids in record["ids"].items() if not set(ids) <= set(rows[table])] == []
    assert list(differences(record["answers"], answers, "")) == []
    assert statuses == dict.fromkeys(record["pages"], 200)
    values = [value for table in rows.values() for row in table.values() for value in row]
    secrets = {value for value in values if isinstance(value, Secret) and value} - {UNREADABLE}
    assert SECRET in {secret.reveal() for secret in secrets}
