"""Services that a test may break, because they are its own."""

import select
import socket
import subprocess
import threading
import time
import uuid
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit

import psutil
import psycopg

from tests.needs import POSTGRES_URL

PATIENCE_S = 240


def wait_for(condition, what):
    """The condition's first true value."""
    deadline, pause = time.monotonic() + PATIENCE_S, 0.05
    while not (value := condition()):
        assert time.monotonic() < deadline, f"Waited in vain for {what}."
        time.sleep(pause)
        pause = min(1.3 * pause, 0.5)
    return value


def has_ended(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def scratch_database():
    name = f"rolandic_system_{uuid.uuid4().hex}"
    with psycopg.connect(POSTGRES_URL, autocommit=True) as server:
        server.execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(POSTGRES_URL)._replace(path=f"/{name}").geturl()
        finally:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")


class PrivateRedis:
    def __init__(self):
        self._port = free_port()
        self.url = f"redis://:a-password@127.0.0.1:{self._port}/0"

    def __enter__(self):
        options = ["--bind", "127.0.0.1", "--port", str(self._port), "--save", ""]
        command = ["redis-server", *options, "--requirepass", "a-password"]
        self._process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        wait_for(lambda: listens(self._port), "Redis to start")
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.wait()

    @contextmanager
    def stopped(self):
        """It comes back empty."""
        self.__exit__()
        try:
            yield
        finally:
            self.__enter__()


class Relay:
    """Passes connections on to PostgreSQL, and can cut them all."""

    def __init__(self, database_url):
        target = urlsplit(database_url)
        self._target = (target.hostname, target.port or 5432)
        self._listener = socket.create_server(("127.0.0.1", 0))
        account = "".join(target.netloc.rpartition("@")[:2])
        here = f"{account}127.0.0.1:{self._listener.getsockname()[1]}"
        self.url = target._replace(netloc=here).geturl()
        self._cut = self._closing = False
        self._peers = {}
        self._thread = threading.Thread(target=self._relay, daemon=True)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._cut = self._closing = True
        self._thread.join()
        self._listener.close()

    @contextmanager
    def cut(self):
        self._cut = True
        wait_for(lambda: not self._peers, "the connections to be cut")
        try:
            yield
        finally:
            self._cut = False

    def _relay(self):
        while not self._closing or self._peers:
            for source in select.select([self._listener, *self._peers], [], [], 0.1)[0]:
                if source is self._listener:
                    self._accept()
                elif source in self._peers:
                    self._forward(source)
            while self._cut and self._peers:
                self._drop(next(iter(self._peers)))

    def _accept(self):
        client = self._listener.accept()[0]
        if self._cut:
            client.close()
            return
        server = socket.create_connection(self._target)
        for each in (client, server):
            each.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._peers |= {client: server, server: client}

    def _forward(self, source):
        with suppress(OSError):
            if piece := source.recv(2**16):
                self._peers[source].sendall(piece)
                return
        self._drop(source)

    def _drop(self, one):
        for each in (self._peers[one], one):
            del self._peers[each]
            each.close()
