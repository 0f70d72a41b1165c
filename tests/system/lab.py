"""A lab that uses a running server through its API alone."""

import base64
import itertools
import re

import requests

from tests.system.services import PATIENCE_S, wait_for

EMAIL, PASSWORD = "private.pi@example.org", "a long test password"
TUS = {"Tus-Resumable": "1.0.0"}
TUS_BYTES = TUS | {"Content-Type": "application/offset+octet-stream"}


def post_form(browser, url, **fields):
    page = browser.get(url, timeout=PATIENCE_S)
    token = re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', page.text)[1]
    return browser.post(page.url, fields | {"csrfmiddlewaretoken": token}, timeout=PATIENCE_S)


class Lab:
    def __init__(self, url, token, **headers):
        self.url, self.token = url, token
        self.headers = {"Authorization": f"Bearer {token}", **headers}

    @classmethod
    def found(cls, server, protocol_yaml=None):
        """The first account, with a study, a site and a published consent text."""
        with requests.Session() as browser:
            account = {"email": EMAIL, "password": PASSWORD, "password_again": PASSWORD}
            post_form(browser, server.first_account_link(), name="Private Name", **account)
            page = post_form(browser, f"{server.url}/account/", name="Tests")
            lab = cls(server.url, re.search(r'data-copy="([^"]+)"', page.text)[1])
            lab.cookies = browser.cookies.get_dict()
        lab.study = lab.post("studies/", name="Simulated study")["id"]
        study = f"studies/{lab.study}/"
        if protocol_yaml:
            lab.post(f"{study}protocols/", text=protocol_yaml)
        lab.site = lab.post(f"{study}sites/", name="North lab", code="NOR")["id"]
        texts = {"en": "## Simulated\n\nNobody takes part."}
        lab.consent = lab.post(f"{study}consent-versions/", texts=texts)["id"]
        lab.post(f"consent-versions/{lab.consent}/publication/")
        return lab

    def request(self, method, path, headers=(), **options):
        url, headers = f"{self.url}/api/v1/{path}", self.headers | dict(headers)
        return requests.request(method, url, headers=headers, timeout=PATIENCE_S, **options)

    def call(self, method, path, **options):
        """Tries again on a 503, which the first request after an outage may get."""

        def answer():
            response = self.request(method, path, **options)
            return response.status_code != 503 and [response]

        (response,) = wait_for(answer, "the server to answer")
        assert response.ok, f"{method} {path} gave {response.status_code}: {response.text}"
        return response

    def get(self, path):
        return self.call("GET", path).json()

    def post(self, path, **body):
        return self.call("POST", path, json=body).json()

    def rows(self, path):
        found = []
        for number in itertools.count(1):
            page = self.get(f"{path}?page={number}")
            found += page["results"]
            if not page["next"]:
                break
        return found

    def enrol(self):
        """A participant who has consented, with the `token` of their link."""
        person = self.post(f"sites/{self.site}/participants/", name="Private Person")
        token = self.post(f"participants/{person['id']}/links/")["token"]
        self.post(f"p/{token}/consent/", version=self.consent, language="en")
        return person | {"token": token}

    def new_session(self):
        return self.enrol()["sessions"][0]["id"]

    def begin_upload(self, session, content):
        name = base64.b64encode(b"Private run.xdf").decode()
        file = {"Upload-Length": str(len(content)), "Upload-Metadata": f"filename {name}"}
        upload = self.call("POST", f"sessions/{session}/uploads/", headers=TUS | file).json()
        return f"uploads/{upload['id']}/"

    def offset(self, upload):
        return int(self.call("HEAD", upload, headers=TUS).headers["Upload-Offset"])

    def send_rest(self, upload, content):
        offset = self.offset(upload)
        headers = TUS_BYTES | {"Upload-Offset": str(offset)}
        self.call("PATCH", upload, headers=headers, data=content[offset:])

    def upload(self, session, content):
        self.send_rest(self.begin_upload(session, content), content)

    def jobs(self, session, kind="check_recording"):
        jobs = self.rows(f"studies/{self.study}/jobs/")
        return [job for job in jobs if (job["session"], job["kind"]) == (session, kind)]

    def check_in_state(self, session, state):
        """The session's quality check, once it is in that state."""

        def found():
            return next((job for job in self.jobs(session) if job["state"] == state), None)

        return wait_for(found, f"the quality check to be {state}")

    def result_of(self, session):
        return wait_for(lambda: self.get(f"sessions/{session}/")["result"], "the session's result")
