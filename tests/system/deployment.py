"""Rolandic as real processes, in both of its modes. benchmarks/load.py uses these too."""

import json
import os
import re
import shutil
import sqlite3
import subprocess
import sys
import threading
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import psutil
import requests
import yaml

from tests.needs import ROOT
from tests.system.services import PrivateRedis, Relay, free_port, scratch_database, wait_for

ROLANDIC = [sys.executable, "-m", "frontend.commands"]
COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
_INHERITED = re.compile(
    r"(?!ROLANDIC_|AWS_|DJANGO_|PYTHONDONTWRITEBYTECODE|DATABASE_URL$|REDIS_URL$)"
)


class Deployment:
    """A context manager. Keyword arguments become environment variables."""

    url: str

    def __init__(self, folder, **settings):
        self.folder = Path(folder)
        self.environment = {k: v for k, v in os.environ.items() if _INHERITED.match(k)}
        self.environment |= {"ROLANDIC_DATA_DIR": str(folder), **settings}
        self._lines, self._readers, self._started = [], [], []
        self._cleanup = ExitStack()

    def __enter__(self):
        try:
            self._start()
            wait_for(self._up_or_dead, "/healthz to be 200")
        except BaseException:
            self.__exit__()
            print(self.output)
            raise
        return self

    def __exit__(self, *_):
        everyone = self.processes()
        for process in self._started:
            process.terminate()
        for process in self._started:
            with suppress(subprocess.TimeoutExpired):
                process.wait(30)
        for process in everyone:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        for reader in self._readers:
            reader.join()
        self._cleanup.close()

    @property
    def output(self):
        """All that the processes have printed so far."""
        return "".join(self._lines)

    def printed(self, pattern):
        """The first match in the output, once there is one."""
        return wait_for(lambda: re.search(pattern, self.output), f"{pattern} in the output")

    def log(self):
        return [json.loads(line) for line in list(self._lines) if line.startswith("{")]

    def health(self):
        try:
            return requests.get(f"{self.url}/healthz", timeout=60).status_code
        except (requests.ConnectionError, requests.Timeout):
            return None

    def run(self, *words, **settings):
        """A command that ends by itself, in this deployment's environment."""
        command, environment = [*ROLANDIC, *map(str, words)], self.environment | settings
        return subprocess.run(command, env=environment, cwd=ROOT, capture_output=True, text=True)

    def launch(self, *words, **settings):
        process = subprocess.Popen(
            [*ROLANDIC, *words],
            env=self.environment | settings,
            cwd=ROOT,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )

        def read():
            with process.stdout:
                for line in process.stdout:
                    self._lines.append(line)

        self._started.append(process)
        self._readers.append(threading.Thread(target=read, daemon=True))
        self._readers[-1].start()
        return process

    def processes(self):
        found = []
        for process in self._started:
            with suppress(psutil.NoSuchProcess):
                if process.poll() is None:
                    parent = psutil.Process(process.pid)
                    found += [parent, *parent.children(recursive=True)]
        return found

    def process(self, word):
        """The first one with this word in its command, such as "web" or "quality"."""
        for process in self.processes():
            with suppress(psutil.NoSuchProcess):
                if word in process.cmdline():
                    return process
        return None

    @contextmanager
    def paused(self, process):
        with self._between_transactions():
            process.suspend()
            wait_for(lambda: process.status() == psutil.STATUS_STOPPED, "the process to pause")
        try:
            yield
        finally:
            with suppress(psutil.NoSuchProcess):
                process.resume()

    @contextmanager
    def disk_full(self):
        """No process may write a byte to any file. The real disk is left alone."""
        _, most = psutil.Process().rlimit(psutil.RLIMIT_FSIZE)

        def limit(size):
            for process in self.processes() + self.processes():  # and any that started meanwhile
                with suppress(psutil.NoSuchProcess):
                    process.rlimit(psutil.RLIMIT_FSIZE, (size, most))

        limit(0)
        try:
            yield
        finally:
            limit(most)

    def _up_or_dead(self):
        assert all(process.poll() is None for process in self._started), "a process has ended"
        return self.health() == 200


class Embedded(Deployment):
    """`rolandic serve` on a free port: `with Embedded(folder, "--demo") as server: server.url`."""

    def __init__(self, folder, *options, **settings):
        super().__init__(folder, **settings)
        self._options = options

    def _start(self):
        self.serve = self.launch("serve", "--port", "0", *self._options)
        wait_for(lambda: "Ctrl-C" in self.output or self.serve.poll() is not None, "the address")
        assert self.serve.poll() is None, "serve has ended"
        self.url = self.printed(r"Rolandic is at (\S+)")[1]

    def first_account_link(self):
        return self.printed(r"\S+/first-account/\S+")[0]

    def kill(self, name):
        """`serve` starts it again."""
        self.process(name).kill()

    @contextmanager
    def database_lost(self):
        """As SQLite is lost: something else holds its lock."""
        with closing(sqlite3.connect(self.folder / "rolandic.sqlite3", timeout=120)) as database:
            database.execute("BEGIN EXCLUSIVE")
            yield

    _between_transactions = database_lost

    @contextmanager
    def broker_lost(self):
        broker = self.folder / "broker"
        shutil.rmtree(broker)
        broker.touch()
        try:
            yield
        finally:
            broker.unlink()


class Distributed(Deployment):
    """The commands of docker-compose.yml, on a database and a Redis server of their own."""

    SERVICES = ("web", "quality", "analysis", "figures", "sweeper")

    def __init__(self, folder, backup=None, relayed=False, **settings):
        super().__init__(folder, **{"WEB_PROCESSES": "1", **settings})
        self._backup, self._relayed = backup, relayed

    def _start(self):
        self._port = free_port()
        self.url = f"http://127.0.0.1:{self._port}"
        database = self._cleanup.enter_context(scratch_database())
        if self._relayed:
            self._relay = self._cleanup.enter_context(Relay(database))
            database = self._relay.url
        self._redis = self._cleanup.enter_context(PrivateRedis())
        self.environment |= {"DATABASE_URL": database, "REDIS_URL": self._redis.url}
        self.environment.setdefault("ROLANDIC_URL", self.url)
        first = ["restore", self._backup] if self._backup else self._command("migrate")
        prepared = self.run(*first)
        assert prepared.returncode == 0, prepared.stderr
        for name in self.SERVICES:
            self.launch(*self._command(name))

    def _command(self, service):
        program, *words = COMPOSE[service]["command"]
        assert program == "rolandic"
        words = [re.sub(r"\$\{(\w+).*\}", lambda m: self.environment[m[1]], w) for w in words]
        here = ["--host", "127.0.0.1", "--port", str(self._port)]
        return words + here if service == "web" else words

    def first_account_link(self):
        return self.run("manage", "first_account").stdout.strip()

    def kill(self, name):
        """And start it again, as Docker's restart policy does."""
        victim = self.process(name)
        victim.kill()
        next(each for each in self._started if each.pid == victim.pid).wait()
        self.launch(*self._command(name))

    def database_lost(self):
        return self._relay.cut()

    def _between_transactions(self):
        return ExitStack()

    def broker_lost(self):
        return self._redis.stopped()
