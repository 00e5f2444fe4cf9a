"""Real servers for tests of many machines. Each test has a database and a broker that nobody else uses."""

import os
import shutil
import socket
import subprocess
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit
from uuid import uuid4

import psycopg
import pytest
import redis

from tests.waiting import wait_for


def missing(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def _new_name():
    return f"flexdesk_test_{uuid4().hex[:12]}"


def postgres_url(name):
    """Of a database on the server at DATABASE_URL, or else on the one that `psql` would use."""
    given = os.environ.get("DATABASE_URL", "")
    server = urlsplit(given if given.startswith("postgres") else "postgres://")
    return f"postgres://{server.netloc}/{name}?{server.query}".rstrip("?")


class Postgres:
    def __init__(self):
        self.name = _new_name()
        self.url = postgres_url(self.name)

    def query(self, sql, *parameters):
        return self._execute(self.url, sql, parameters)

    def administer(self, sql):
        return self._execute(postgres_url("postgres"), sql, ())

    @contextmanager
    def down(self):
        """As its users see a restart. The server itself may be someone else's."""
        self.administer(f"ALTER DATABASE {self.name} ALLOW_CONNECTIONS false")
        self.administer(
            f"SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity WHERE datname = '{self.name}'"
        )
        try:
            yield
        finally:
            self.administer(f"ALTER DATABASE {self.name} ALLOW_CONNECTIONS true")

    def _execute(self, url, sql, parameters):
        with psycopg.connect(url, autocommit=True, connect_timeout=60) as connection:
            cursor = connection.execute(sql, parameters or None)
            return cursor.fetchall() if cursor.description else None


@contextmanager
def new_postgres():
    database = Postgres()
    try:
        database.administer(f"CREATE DATABASE {database.name}")
    except psycopg.Error as error:
        missing(f"No PostgreSQL server to make a database on. Set PGHOST, PGPORT and PGUSER. {error}")
    try:
        yield database
    finally:
        database.administer(f"DROP DATABASE {database.name} WITH (FORCE)")


class Redis:
    """A server of its own, which forgets everything when it is killed."""

    def __init__(self, folder):
        self._folder = folder
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self._port = probe.getsockname()[1]
        self.url = f"redis://127.0.0.1:{self._port}/0"

    def __enter__(self):
        if not shutil.which("redis-server"):
            missing("redis-server is not installed.")
        command = ["redis-server", "--bind", "127.0.0.1", "--port", str(self._port), "--save", ""]
        self._process = subprocess.Popen(command, cwd=self._folder, stdout=subprocess.DEVNULL)
        wait_for(self._answers)
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.wait()

    @contextmanager
    def down(self):
        self.__exit__()
        try:
            yield
        finally:
            self.__enter__()

    def _answers(self):
        assert self._process.poll() is None
        with suppress(redis.ConnectionError), redis.Redis.from_url(self.url) as client:
            return client.ping()


class RabbitMQ:
    """A virtual host on this machine's server."""

    def __init__(self):
        self._name = _new_name()
        self.url = f"amqp://guest:guest@127.0.0.1/{self._name}"

    def __enter__(self):
        self._control("add_vhost", self._name)
        self._control("set_permissions", "-p", self._name, "guest", ".*", ".*", ".*")
        return self

    def __exit__(self, *_):
        self._control("delete_vhost", self._name)

    @contextmanager
    def down(self):
        self._control("set_vhost_limits", "-p", self._name, '{"max-connections": 0}')
        self._control("close_all_connections", "-p", self._name, "A test")
        try:
            yield
        finally:
            self._control("clear_vhost_limits", "-p", self._name)

    def _control(self, *arguments):
        subprocess.run(["rabbitmqctl", "--quiet", *arguments], check=True)


def new_broker(folder):
    return RabbitMQ() if os.environ.get("FLEXDESK_TEST_BROKER") == "rabbitmq" else Redis(folder)
