"""How long saving an answer takes while the server is busy, and whether any is lost.

Run: python -m benchmarks.load [--mode embedded postgresql] [--participants 200] [--dashboards 50]

Every participant answers the three opening forms of the third-arm protocol, an answer every one
to five seconds, and submits each. Every dashboard listens to the event stream and reloads as the
page does. Staff upload twelve-minute runs, so that an analysis is always running. The load comes
from this process, on the server's own cores.
"""

import argparse
import asyncio
import itertools
import json
import os
import random
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import aiohttp
import numpy as np

from backend.demo.answers import simulate_answers
from questionnaires.answering import applicable_answers
from questionnaires.catalogue import builtin_instrument
from tests.system.deployment import Deployment, Distributed, Embedded
from tests.system.lab import Lab
from workers.simulation.run import simulate
from workers.simulation.scenario import Scenario

FORMS = ("demographics", "edinburgh-7", "miq-3")
PAUSE_S = (1.0, 5.0)
SESSIONS = 8


@dataclass
class Tally:
    saves_s: list[float] = field(default_factory=list)
    dashboards_s: list[float] = field(default_factory=list)
    failed_requests: int = 0
    given: dict[tuple[str, str], dict[str, Any]] = field(default_factory=dict)


class Crowd:
    def __init__(self, lab: Lab, http: aiohttp.ClientSession) -> None:
        self.lab, self.http, self.tally = lab, http, Tally()

    async def timed(self, method: str, path: str, **options: Any) -> float:
        """Seconds until the server has taken it, trying again as the page would."""
        began = time.perf_counter()
        while True:
            async with self.http.request(method, self.lab.url + path, **options) as response:
                body = await response.read()
            if response.status == 200:
                return time.perf_counter() - began
            if response.status < 429:
                raise RuntimeError(f"{method} gave {response.status}: {body[:300]!r}")
            self.tally.failed_requests += 1
            await asyncio.sleep(1)

    async def answer(self, number: int, person: dict[str, Any]) -> None:
        rng = random.Random(number)
        await asyncio.sleep(rng.uniform(0, 10))
        for name in rng.sample(FORMS, len(FORMS)):
            instrument, form = builtin_instrument(name), f"{person['token']}/forms/{name}.first/"
            answers = applicable_answers(instrument, simulate_answers(instrument, number, name))
            await self.timed("GET", f"/p/{form}")
            for item, value in answers.items():
                await asyncio.sleep(rng.uniform(*PAUSE_S))
                delivery = {"answers": [{"item": item, "value": value}]}
                took = await self.timed("PATCH", f"/api/v1/p/{form}", json=delivery)
                self.tally.saves_s.append(took)
            await self.timed("POST", f"/api/v1/p/{form}", json={"answers": {}})
            self.tally.given[person["id"], name] = answers

    async def watch(self) -> None:
        study, changed = f"/studies/{self.lab.study}/", asyncio.Event()
        options = {"cookies": self.lab.cookies, "allow_redirects": False}

        async def listen() -> None:
            seen = None
            while True:
                async with self.http.get(f"{self.lab.url}{study}events/", **options) as stream:
                    async for line in stream.content:
                        if line.startswith(b"data:"):
                            state = json.loads(line[5:])
                            if seen != (seen := (state.get("results"), state.get("participants"))):
                                changed.set()

        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(listen())
            while await changed.wait():
                changed.clear()
                took = await self.timed("GET", f"{study}dashboard/", **options)
                self.tally.dashboards_s.append(took)
                await asyncio.sleep(min(5 * took, 30))  # as in dashboard.js

    async def upload(self, sessions: list[str], runs: Iterator[bytes]) -> None:
        """A session ahead of the one that is being analysed."""
        for earlier, session in itertools.pairwise([None, *sessions]):
            for run in itertools.islice(runs, 2):
                await asyncio.to_thread(self.lab.upload, session, run)
            while earlier and not await asyncio.to_thread(self._result, earlier):
                await asyncio.sleep(1)

    def _result(self, session: str) -> str | None:
        return self.lab.get(f"sessions/{session}/")["result"]


async def crowd(
    lab: Lab, people: list[dict[str, Any]], dashboards: int, runs: Iterator[bytes]
) -> Tally:
    sessions = [session["id"] for person in people for session in person["sessions"]]
    connector, patience = aiohttp.TCPConnector(limit=0), aiohttp.ClientTimeout(total=None)
    async with aiohttp.ClientSession(connector=connector, timeout=patience) as http:
        visitors = Crowd(lab, http)
        async with asyncio.TaskGroup() as tasks:
            background = [tasks.create_task(visitors.watch()) for _ in range(dashboards)]
            background.append(tasks.create_task(visitors.upload(sessions[2 : 2 + SESSIONS], runs)))
            await asyncio.gather(*itertools.starmap(visitors.answer, enumerate(people)))
            for task in background:
                task.cancel()
    return visitors.tally


def measure(server: Deployment, participants: int, dashboards: int, runs: list[bytes]) -> list[str]:
    lab, remaining = Lab.found(server), iter(runs)
    people = [lab.enrol() for _ in range(participants)]
    for session in people[0]["sessions"]:  # so that kernels are compiled and dashboards have data
        lab.upload(session["id"], next(remaining))
        lab.result_of(session["id"])
    tally = asyncio.run(crowd(lab, people, dashboards, remaining))

    responses = lab.rows(f"studies/{lab.study}/responses/")
    stored = {(each["participant"], each["instrument"]): each["answers"] for each in responses}
    lost = sum(
        stored.get(form, {}).get(item) != value
        for form, answers in tally.given.items()
        for item, value in answers.items()
    )
    jobs = lab.rows(f"studies/{lab.study}/jobs/")
    analysed = sum((job["kind"], job["state"]) == ("analyse_session", "done") for job in jobs) - 2
    return [
        f"{len(tally.saves_s):,}",
        str(lost),
        str(tally.failed_requests),
        *(f"{1000 * each:,.0f} ms" for each in np.percentile(tally.saves_s, [50, 95, 99])),
        f"{np.median(tally.dashboards_s):.1f} s" if tally.dashboards_s else "-",
        str(analysed),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    modes = ["embedded", "postgresql"]
    parser.add_argument("--mode", nargs="+", choices=modes, default=modes)
    parser.add_argument("--participants", type=int, default=200)
    parser.add_argument("--dashboards", type=int, default=50)
    parser.add_argument("--web-processes", default="2", help="with PostgreSQL")
    arguments = parser.parse_args()
    runs = [simulate(Scenario(seed=seed)).xdf() for seed in range(2 + 2 * SESSIONS)]
    print(f"{os.cpu_count()} cores, load average {os.getloadavg()[0]:.1f} at the start\n")
    columns = ["Mode", "Answers", "Lost", "Failed requests", "Save, median", "95th percentile"]
    columns += ["99th percentile", "Dashboard reload, median", "Sessions analysed"]
    print("|", " | ".join(columns), "|\n" + "|---" * len(columns) + "|")
    for mode in arguments.mode:
        with tempfile.TemporaryDirectory() as folder:
            server: Deployment = Embedded(folder)
            if mode == "postgresql":
                server = Distributed(folder, WEB_PROCESSES=arguments.web_processes)
            with server:
                row = measure(server, arguments.participants, arguments.dashboards, runs)
        print("|", " | ".join([mode, *row]), "|", flush=True)


if __name__ == "__main__":
    main()
