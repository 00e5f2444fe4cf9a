"""A home of its own, used through real commands in real processes."""

import json
import os
import re
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

import psutil

from tests.factories import PASSWORD
from tests.waiting import GIVE_UP_SECONDS, wait_for

MANAGE = Path(__file__).parents[3] / "manage.py"
_NOT_INHERITED = ("DJANGO_", "FLEXDESK_", "CELERY_", "DATABASE_URL")


class Installation:
    def __init__(self, folder, **variables):
        self.folder, self.home = folder, folder / "home"
        self.environment = {
            **{name: value for name, value in os.environ.items() if not name.startswith(_NOT_INHERITED)},
            "FLEXDESK_HOME": "home",  # Relative, which the supervisor must resolve for its children.
            "FLEXDESK_PASSWORD": PASSWORD,
            "FLEXDESK_JOB_LEASE_SECONDS": "3",
            **variables,
        }

    def start(self, *arguments, **options):
        command = [sys.executable, MANAGE, *arguments]
        return subprocess.Popen(command, cwd=self.folder, env=self.environment, text=True, **options)

    def run(self, *arguments, succeeds=True):
        """Return what the command printed: its results if it succeeds, otherwise its complaint."""
        with self.start(*arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
            try:
                results, complaint = process.communicate(timeout=GIVE_UP_SECONDS)
            finally:
                process.kill()
        assert process.returncode in ((0,) if succeeds else (1, 2)), complaint
        assert "Traceback" not in complaint
        return results if succeeds else complaint

    def query(self, sql, *parameters, database="flexdesk.sqlite3"):
        with closing(sqlite3.connect(self.home / database, timeout=60, isolation_level=None)) as connection:
            return connection.execute(sql, parameters).fetchall()

    @contextmanager
    def serving(self, *arguments):
        with self.running(*arguments) as process:
            yield Server(process, self.folder / "output.log")

    @contextmanager
    def running(self, *arguments):
        log = self.folder / "output.log"
        with log.open("w") as output, self.start(*arguments, stdout=output, stderr=output) as process:
            try:
                yield process
            finally:
                process.terminate()
                with suppress(subprocess.TimeoutExpired):
                    process.wait(GIVE_UP_SECONDS)
                process.kill()
                print(log.read_text())  # Shown when a test fails.


class Server:
    def __init__(self, process, log):
        self.process, self.log = process, log
        self.url, self.port = self.wait_for_output(r"(http://\S+:(\d+)/)").groups()

    def wait_for_output(self, pattern):
        def found():
            assert self.process.poll() is None
            return re.search(pattern, self.log.read_text())

        return wait_for(found)

    def children(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def call(self, path, token="", body=None):
        headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        request = Request(self.url + path, body and json.dumps(body).encode(), headers)
        with build_opener(ProxyHandler({})).open(request, timeout=GIVE_UP_SECONDS) as response:
            return json.load(response)


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False
