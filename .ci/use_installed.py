"""Use the installed package as a new user would. `check-wheel` runs this in an empty folder."""

import json
import os
import re
import subprocess
import sys
import time
from pathlib import Path
from typing import Any
from urllib.parse import urljoin

import requests

import frontend
from workers.simulation.run import simulate
from workers.simulation.scenario import Scenario

ROLANDIC = Path(sys.executable).with_name("rolandic")
PATIENCE_S = 900


def check_analyse() -> None:
    Path("run.xdf").write_bytes(simulate(Scenario()).xdf())
    subprocess.run([ROLANDIC, "analyse", "run.xdf", "--out", "analysed"], check=True)
    results = json.loads(Path("analysed/results.json").read_text())
    assert results["erd"]["RH"]["C3"]["alpha"] < 0
    assert results["decoding"]["LH-RH"]["n_trials"] > 30
    assert "Plotly" in Path("analysed/report.html").read_text()


def check_demo() -> None:
    command = [ROLANDIC, "serve", "--demo", "--port", "0", "--data-dir", "data"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            printed = ""
            while "Ctrl-C" not in printed:
                printed += server.stdout.readline() or sys.exit("serve has ended.")
            visit(find(r"is at (\S+)", printed), find(r"pi@example.org +(\S+)", printed))
        finally:
            server.terminate()
    assert server.returncode == 0


def visit(url: str, password: str) -> None:
    browser = requests.Session()

    def get(path: str) -> requests.Response:
        response = browser.get(urljoin(url, path), timeout=PATIENCE_S)
        response.raise_for_status()
        return response

    def api(path: str, **body: Any) -> Any:
        if not body:
            return get(f"/api/v1/{path}").json()
        headers = {"X-CSRFToken": browser.cookies["csrftoken"]}
        return browser.post(f"{url}/api/v1/{path}", json=body, headers=headers).json()

    def page_with_its_files(path: str) -> str:
        text = get(path).text
        files = re.findall(r'"(/static/[^"]+)"', text)
        assert files
        for file in files:
            for imported in re.findall(r'^@import "(.+)"', get(file).text, re.M):
                get(urljoin(file, imported))
        return text

    form = get("/")
    token = find(r'csrfmiddlewaretoken" value="(\w+)', form.text)
    sign_in = {"login": "pi@example.org", "password": password, "csrfmiddlewaretoken": token}
    browser.post(form.url, sign_in).raise_for_status()
    study = api("studies/")["results"][0]["id"]

    deadline = time.monotonic() + PATIENCE_S
    while True:
        people = api(f"studies/{study}/participants/")["results"]
        if analysed := [each for one in people for each in one["sessions"] if each["result"]]:
            break
        assert not api(f"studies/{study}/jobs/?state=failed")["results"]
        assert time.monotonic() < deadline, "No session was analysed."
        time.sleep(1)
    get("/healthz")
    get("/api/v1/schema/")
    assert "plotly.min.js" in page_with_its_files(f"/sessions/{analysed[0]['id']}/")
    page_with_its_files(f"/studies/{study}/dashboard/")

    newcomer = api(f"sites/{people[0]['site']}/participants/", language="pt-br")
    link = api(f"participants/{newcomer['id']}/links/", days=1)["url"]
    assert "concordo em participar" in page_with_its_files(link)


def find(pattern: str, text: str) -> str:
    match = re.search(pattern, text)
    assert match, f"{pattern} is not in: {text}"
    return match[1]


if __name__ == "__main__":
    assert Path(frontend.__file__).is_relative_to(sys.prefix)
    for name in [name for name in os.environ if re.match("ROLANDIC_|DATABASE_URL|REDIS_URL", name)]:
        del os.environ[name]
    check_analyse()
    check_demo()
    print("The installed package analyses a run and serves the demo.")
