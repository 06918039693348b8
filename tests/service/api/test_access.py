import pytest

from harness.scenarios import alive_or_dead, slow, uncertain
from harness.services import Api, Service, problem
from tests.support.commands import command_on


def as_holder_of(service, key):
    return Api(service.url, headers={"Authorization": f"Bearer {key}"})


def test_keys_close_the_service_and_keep_their_holders_apart(launch, tmp_path):
    with launch(workers=1, max_queued_jobs=2) as service:
        keyless = service.api.finish(alive_or_dead())
        keys = [service.command("keys", "create", name).stdout for name in ("ann", "bob")]
        assert all(key.startswith("cc_") and key.count("\n") == 1 for key in keys)
        ann, bob = (as_holder_of(service, key.strip()) for key in keys)
        assert keys[0].strip() not in str(service.sql("SELECT * FROM api_keys"))
        assert "There is a key named" in service.command("keys", "create", "ann").stderr

        for path, operations in service.api.read("/openapi.json")["paths"].items():
            for method in operations if path.startswith("/v1") else ():
                refusal = service.api.request(method, path)
                assert (problem(refusal, 401) and refusal.headers["www-authenticate"]) == "Bearer"
        problem(as_holder_of(service, "cc_wrong").get("/v1/models"), 401)

        same = {"Idempotency-Key": "same", "Prefer": "wait=60"}
        job, batch = ann.submit(alive_or_dead(), **same), ann.submit_batch([uncertain(1)], **same)
        own = bob.submit(uncertain(2), **same)
        assert [item["id"] for item in bob.read("/v1/jobs")["items"]] == [own["id"]]
        assert bob.read("/v1/jobs", batch=batch["id"])["items"] == []
        for thing in (job, batch, batch["jobs"][0], keyless):
            path = thing["links"]["self"]
            for tail in ("", "/scenario", "/results", "/results/icer", "/results/icer.csv"):
                problem(bob.get(path + tail), 404)
            for tail in ("/report", "/results.xlsx", "/plots/timeline.svg", "/plots/timeline.png"):
                problem(bob.get(path + tail), 404)
            problem(bob.post(f"{path}/cancel"), 404)
            problem(bob.delete(path), 404)
        assert ann.look(job) == job

        hog = ann.submit_batch([slow(1_000_000)] * 2)
        full = ann.post("/v1/jobs", json=alive_or_dead())
        assert "max_queued_jobs" in problem(full, 429)["detail"]
        assert full.headers["retry-after"] == "10"
        assert ann.submit(alive_or_dead(), **same)["id"] == job["id"]
        assert bob.post("/v1/jobs", json=alive_or_dead()).status_code == 202
        ann.post(hog["links"]["cancel"])
        options = "--key", keys[1], "--out", tmp_path, "--tables-only"
        command_on(service)("run", "health-workforce-ssa", *options)

        old, ann = (
            ann,
            as_holder_of(service, service.command("keys", "replace", "ann").stdout.strip()),
        )
        problem(old.get("/v1/jobs"), 401)
        assert ann.submit(alive_or_dead(), **same) == job

        for name in ("ann", "bob"):
            assert service.command("keys", "revoke", name).returncode == 0
        assert service.command("keys", "list").stdout.count("revoked") == 2
        problem(ann.get("/v1/jobs"), 401)
        problem(service.api.get("/v1/jobs"), 401)
        assert "cc_" not in service.log.read_text()


@pytest.mark.parametrize(("allowed", "status"), [(False, 401), (True, 200)])
def test_beyond_loopback_a_key_is_needed_unless_the_setting_says_not(tmp_path, allowed, status):
    settings = {"allow_anonymous": allowed, "allowed_hosts": "models.example"}
    with Service(tmp_path, workers=1, host="0.0.0.0", **settings) as service:
        assert service.api.get("/v1/jobs", headers={"Host": "models.example"}).status_code == status


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://elsewhere.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Host": "elsewhere.example"},
        {"Host": "127.0.0.1.elsewhere.example", "Origin": "http://127.0.0.1.elsewhere.example"},
    ],
)
def test_without_keys_another_sites_page_can_neither_submit_nor_read(api, headers):
    problem(api.post("/v1/jobs", json=alive_or_dead(), headers=headers), 403)
    problem(api.get("/v1/jobs", headers=headers), 403)


def test_the_services_own_pages_are_served(service):
    assert service.api.get("/v1/jobs", headers={"Origin": service.url}).status_code == 200
    assert service.api.get("/v1/jobs", headers={"Host": "localhost:8000"}).status_code == 200
