"""PostgreSQL that hangs or is behind PgBouncer, Redis over TLS, and a machine that sleeps."""

import signal
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psycopg
import pytest
from pydantic import ValidationError

import model_core
from harness.proxies import PgBouncer
from harness.scenarios import ENDLESS, alive_or_dead, as_rows, psa, uncertain
from harness.servers import OwnPostgres, OwnRedis, OwnTlsRedis, local_database
from harness.services import Deployment, Service, eventually, is_alive, problem, suspended
from service.jobs.broker import Broker, CertificateError
from service.jobs.database import UNAVAILABLE, Database
from service.settings import Settings

pytestmark = pytest.mark.slow

ONE_LONG_TASK = ENDLESS | {"analysis": psa(1000)}


@pytest.fixture(scope="module")
def postgres():
    with OwnPostgres() as server:
        yield server


def test_every_job_succeeds_through_a_transaction_pooler_which_is_left_clean(tmp_path):
    with (
        OwnPostgres() as postgres,
        PgBouncer(postgres.url) as pooler,
        OwnRedis() as broker,
        Deployment(
            tmp_path, database_url=pooler.url, broker_url=broker.url, shard_runs=1
        ) as service,
        ThreadPoolExecutor(4) as pool,
    ):
        scenarios = [uncertain(12_000 if n % 10 == 0 else 20, seed=n) for n in range(30)]
        for job, scenario in zip(pool.map(service.api.finish, scenarios), scenarios, strict=True):
            rows = service.api.read(f"{job['links']['results']}/outcomes")["rows"]
            assert rows == as_rows(model_core.run(scenario).tables)["outcomes"]
        assert service.api.get(job["links"]["results"] + ".xlsx").status_code == 200
        assert [line for line in service.logged() if line["level"] != "info"] == []
        with psycopg.connect(pooler.url) as other:
            left = "SELECT current_setting('lock_timeout'), COUNT(*) FROM pg_prepared_statements"
            assert other.execute(left).fetchone() == ("0", 0)


def assert_keeps_its_task(service, job, held):
    """Through more sweeps than would have taken it."""
    query = "SELECT worker, attempt, losses FROM tasks WHERE job_id = :id AND position = 0"
    seconds = "SELECT run_seconds FROM jobs WHERE id = :id"
    before = service.sql(seconds, id=job["id"])[0][0]
    eventually(lambda: service.sql(seconds, id=job["id"])[0][0] > before + 4)
    assert service.sql(query, id=job["id"]) == [(held, 1, 0)]
    assert service.api.metrics()["cohortcast_retries_total",] == 0


def test_a_hung_database_gives_503_blames_no_worker_and_holds_no_process(postgres, tmp_path):
    settings = {"database_url": postgres.url, "lease_seconds": 5, "database_timeout_seconds": 2}
    with (
        OwnRedis() as broker,
        Deployment(tmp_path, 1, broker_url=broker.url, **settings) as service,
    ):
        api, job = service.api, service.api.submit(ONE_LONG_TASK)
        service.worker_on(job)
        (name,) = service.workers
        with postgres.hung(), ThreadPoolExecutor(80) as pool:
            start = time.monotonic()
            answers = [pool.submit(api.get, path) for path in ["/v1/jobs", "/readyz"] * 39]
            answers.append(pool.submit(api.post, "/v1/jobs", json=alive_or_dead()))
            for answer in answers:
                problem(answer.result(), 503)
                assert answer.result().headers["retry-after"] == "2"
            assert api.get("/healthz").status_code == 200
            time.sleep(max(start + 8 - time.monotonic(), 0))
        eventually(api.is_ready)
        assert_keeps_its_task(service, job, name)

        family = service.family
        with postgres.hung():
            for process in service.processes:
                process.send_signal(signal.SIGTERM)
            assert [process.wait(60) for process in service.processes] == [0, 0]
            eventually(lambda: not any(map(is_alive, family)))


def test_a_statement_may_outlast_the_timeout_only_in_upkeep(postgres):
    with closing(Database(postgres.url, timeout_seconds=1)) as database:
        with database.writing() as connection, database.unhurried(connection):
            connection.exec_driver_sql("SELECT pg_sleep(1.5)")
        with pytest.raises(UNAVAILABLE, match="database_timeout_seconds"), database.reading() as c:
            c.exec_driver_sql("SELECT pg_sleep(600)")
        eventually(database.answers)


def test_a_worker_that_wakes_after_its_supervisor_keeps_its_task(tmp_path):
    with Service(tmp_path, workers=1, checkers=1, lease_seconds=8) as service:
        job = service.api.submit(ONE_LONG_TASK)
        worker, (name,) = service.worker_on(job), service.workers
        with suspended([worker]):
            with suspended([service.process]):
                time.sleep(9)
            time.sleep(1.5)
        assert_keeps_its_task(service, job, name)


@pytest.fixture(scope="module")
def tls():
    with OwnTlsRedis() as server:
        yield server


@pytest.mark.parametrize(
    ("host", "options", "refusal"),
    [
        ("127.0.0.1", "", "self.signed"),
        ("127.0.0.1", "?ssl_check_hostname=false", "self.signed"),
        ("localhost", "?ssl_ca_certs={}", "Hostname mismatch"),
        ("127.0.0.1", "?ssl_ca_certs={}", None),
        ("localhost", "?ssl_cert_reqs=none", None),
    ],
)
def test_a_brokers_certificate_is_verified_unless_the_url_says_not(tls, host, options, refusal):
    url = tls.url.replace("127.0.0.1", host) + options.format(tls.authority)
    with closing(Broker(Settings(broker_url=url))) as broker:
        if refusal is None:
            assert eventually(broker.answers)
        else:
            with pytest.raises(CertificateError, match=f"{refusal}.*ssl_ca_certs.*ssl_cert_reqs"):
                eventually(broker.answers)


def test_jobs_run_over_tls_and_no_process_starts_with_an_unknown_certificate(tls, tmp_path):
    trusting = f"{tls.url}?ssl_ca_certs={tls.authority}"
    with (
        local_database() as url,
        Deployment(tmp_path, 1, database_url=url, broker_url=trusting, checkers=1) as service,
    ):
        service.api.finish(alive_or_dead())
        service.settings["broker_url"] = tls.url
        for command in (["api", "--port=0"], ["worker"]):
            done = service.command(*command)
            assert done.returncode == 1
            assert done.stderr.startswith("The broker's certificate cannot be verified")


@pytest.mark.parametrize("options", ["ssl_cert_reqs=no", "ssl_ca_certs=absent.pem"])
def test_a_wrong_tls_option_is_refused_by_name(options):
    with pytest.raises(ValidationError, match=options.partition("=")[0]):
        Settings(broker_url=f"rediss://127.0.0.1/0?{options}")
