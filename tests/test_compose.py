"""docker-compose.yml, checked against its schema and run as plain processes. No image is built."""

import os
import re
import subprocess
import sys
from pathlib import Path

import psutil
import psycopg
import pytest
from ruamel.yaml import YAML

from harness.scenarios import ROOT, uncertain
from harness.servers import OwnPostgres, OwnRedis, program
from harness.services import Api, environment, eventually, free_port, kill_all, problem

pytestmark = pytest.mark.slow

FILE = ROOT / "docker-compose.yml"
SERVICES = YAML(typ="safe").load(FILE)["services"]
PASSWORD = "p@ss/word:#1"


def test_it_fits_the_compose_schema():
    command = [
        sys.executable,
        "-m",
        "check_jsonschema",
        "--builtin-schema=vendor.compose-spec",
        FILE,
    ]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_only_the_api_is_published_and_nothing_has_a_default_password_or_runs_as_root():
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["api"]
    assert [name for name, service in SERVICES.items() if "healthcheck" not in service] == [
        "migrate"
    ]
    for service in SERVICES.values():
        for name, value in service.get("environment", {}).items():
            assert "PASSWORD" not in name or value.startswith("${POSTGRES_PASSWORD:?")
    assert re.findall("^USER (.*)", (ROOT / "Dockerfile").read_text(), re.MULTILINE) == [
        "cohortcast"
    ]


def test_its_commands_settings_and_health_checks_work(tmp_path):
    database = SERVICES["postgres"]["environment"]
    postgres, broker, port = (
        OwnPostgres(database["POSTGRES_USER"], PASSWORD),
        OwnRedis(),
        free_port(),
    )
    ports = {"5432": postgres.port, "6379": broker.port, "8000": port}

    def local(text):
        """Only what the containers' network and the user would supply is changed."""
        text = re.sub(r"\b(postgres|redis):(?=\d)", "127.0.0.1:", text)
        text = re.sub("|".join(ports), lambda found: str(ports[found[0]]), text)
        return re.sub(r"\$\{POSTGRES_PASSWORD.*\}", PASSWORD, text)

    def start(name, command=None, **options):
        service = SERVICES[name]
        folders = [Path(sys.executable).parent, Path(program("pg_isready")).parent]
        own = {key: local(value) for key, value in service.get("environment", {}).items()}
        own["PATH"] = os.pathsep.join([*map(str, folders), os.environ["PATH"]])
        words = [local(word) for word in command or service["command"]]
        return psutil.Popen(words, env=environment() | own, cwd=tmp_path, **options)

    def is_healthy(name):
        return start(name, SERVICES[name]["healthcheck"]["test"][1:]).wait() == 0

    broker.command = [local(word) for word in SERVICES["redis"]["command"]]
    with postgres, broker:
        with psycopg.connect(postgres.url, autocommit=True) as admin:
            admin.execute(f"CREATE DATABASE {database['POSTGRES_DB']}")
        assert is_healthy("postgres")
        assert is_healthy("redis")
        assert start("migrate").wait() == 0
        assert not is_healthy("worker")
        replicas = SERVICES["worker"]["deploy"]["replicas"]
        running = [start(name) for name in ["api", *["worker"] * replicas]]
        try:
            api = Api(f"http://127.0.0.1:{port}")
            eventually(lambda: api.is_ready(replicas))
            assert is_healthy("api")
            assert is_healthy("worker")
            problem(api.get("/v1/jobs"), 401)
            create = start("api", ["cohortcast", "keys", "create", "a"], stdout=subprocess.PIPE)
            api.headers["Authorization"] = f"Bearer {create.communicate()[0].decode().strip()}"
            assert len(api.tables(api.finish(uncertain(100)))["draws"]) == 200
            assert list(tmp_path.iterdir()) == []
        finally:
            kill_all(running)
