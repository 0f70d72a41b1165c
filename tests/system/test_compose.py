"""docker-compose.yml, as Compose reads it. The other system tests run its commands."""

import os
import shutil
import subprocess

import pytest
import yaml

from tests.needs import ROOT

SECRETS = ("ROLANDIC_SECRET_KEY", "POSTGRES_PASSWORD", "REDIS_PASSWORD")

pytestmark = pytest.mark.skipif(
    not shutil.which("docker-compose") and not os.environ.get("CI"), reason="needs docker-compose"
)


def config(folder, names):
    shutil.copy(ROOT / "docker-compose.yml", folder)
    (folder / ".env").write_text("".join(f"{name}=given-{name}\n" for name in names))
    command, environment = ["docker-compose", "config"], {"PATH": os.environ["PATH"]}
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def test_only_the_proxy_is_published_and_every_service_is_checked_and_not_root(tmp_path):
    done = config(tmp_path, ["ROLANDIC_HOST", *SECRETS])
    assert done.returncode == 0, done.stderr
    services = yaml.safe_load(done.stdout)["services"]
    assert [name for name, service in services.items() if "ports" in service] == ["proxy"]
    assert "\nUSER 10001\n" in (ROOT / "Dockerfile").read_text()
    for name in set(services) - {"migrate", "proxy-volume"}:
        assert "healthcheck" in services[name]
        assert services[name].get("user", "" if "build" in services[name] else "0") != "0"
    assert services["analysis"]["deploy"]["replicas"] == 2


@pytest.mark.parametrize("secret", SECRETS)
def test_no_secret_has_a_default(tmp_path, secret):
    done = config(tmp_path, {"ROLANDIC_HOST", *SECRETS} - {secret})
    assert done.returncode != 0
    assert f"Set {secret} in .env" in done.stderr
