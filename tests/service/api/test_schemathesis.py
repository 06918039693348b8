import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

CHECKS = [
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_schema_conformance",
]


def test_generated_requests_find_no_500_and_no_answer_off_the_schema(launch, tmp_path):
    with launch(workers=1, max_wait_seconds=2) as service:
        command = [Path(sys.executable).with_name("st"), "run", f"{service.url}/openapi.json"]
        command += [f"--checks={','.join(CHECKS)}", "--phases=examples,fuzzing"]
        command += ["--seed=1", "--max-examples=10"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
        assert done.returncode == 0, done.stdout + done.stderr
        statuses = [line["status"] for line in service.logged() if "status" in line]
        assert {200, 202, 404, 422} <= set(statuses)
        assert 500 not in statuses
