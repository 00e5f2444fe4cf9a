"""A small simulated installation as each release left it. Running this module keeps the present version's."""

import json
import os
import sys
import tarfile
import tempfile
import tomllib
from pathlib import Path

FOLDER = Path(__file__).parent / "released"
DATABASE, BACKUP, KEY, RECORD = _FILES = ("flexdesk.sqlite3", "kept.backup", "secret_key", "record.json")
SECRET = "a simulated client secret"


def unpack(archive, home):
    """Return the record of what that release showed of it."""
    home.mkdir()
    with tarfile.open(archive) as files:
        for name in _FILES:
            (home / name).write_bytes(files.extractfile(name).read())
    return json.loads((home / RECORD).read_text())


def api_client(token):
    from rest_framework.test import APIClient

    return APIClient(headers={"Authorization": f"Bearer {token}"})


def _fill(home):
    from django.test import Client

    from buildings.openadr.models import Connection
    from buildings.outbound.secrets import Secret
    from buildings.portfolio.people import issue_token
    from portal.database import prepare_database
    from tests.factories import NOW
    from tests.portal.keeping.installations import every_row, run
    from tests.portal.pages.world import make_world, page_urls, routes

    prepare_database()
    world, client = make_world(NOW), Client()
    Connection.objects.update(client_secret=Secret.of(SECRET))
    token = issue_token(world.people["admin"], now=NOW)
    client.force_login(world.people["admin"])
    urls = [world.url(route) for route in routes() if route.startswith("api:")]
    replies = {url: api_client(token).get(url) for url in urls if "schema" not in url}
    record = {
        "now": NOW.isoformat(),
        "token": token,
        "pages": sorted(page_urls(world, client).values()),
        "answers": {
            url: reply.json()
            for url, reply in replies.items()
            if reply.status_code == 200 and reply["Content-Type"] == "application/json"
        },
        "ids": {table: sorted(rows) for table, rows in every_row().items()},
    }
    run("backup", home / BACKUP)
    (home / RECORD).write_text(json.dumps(record))


def _keep(archive):
    import time_machine
    from django.conf import settings
    from django.test.utils import setup_test_environment

    from tests.factories import NOW
    from tests.portal.keeping.installations import installation

    setup_test_environment()
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder)
        with installation(home), time_machine.travel(NOW, tick=False):
            _fill(home)
        (home / KEY).write_text(settings.SECRET_KEY)
        with tarfile.open(archive, "x:xz") as files:
            for name in _FILES:
                files.add(home / name, name)


if __name__ == "__main__":
    import django

    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    os.environ.pop("DATABASE_URL", None)
    django.setup()
    version = tomllib.loads((Path(__file__).parents[3] / "pyproject.toml").read_text())["project"]["version"]
    if (path := FOLDER / f"{version}.tar.xz").exists():
        sys.exit(f"{path} stays as it is. Raise the version first.")
    _keep(path)
    print(f"Kept {path}.")
