"""The command line, run in the test's own process."""

import json

from typer.testing import CliRunner

from cohortcast.cli import app


def command_on(service):
    """Runs `cohortcast` with any service as its COHORTCAST_URL, and checks its exit code."""

    def cohortcast(*arguments, code=0):
        url = service and service.url
        settings = {"COHORTCAST_URL": url, "COHORTCAST_API_KEY": None, "FORCE_COLOR": None}
        done = CliRunner().invoke(app, [*map(str, arguments)], env=settings, catch_exceptions=False)
        assert done.exit_code == code, done.output
        return done

    return cohortcast


def saved(folder, scenario, name="scenario.json"):
    (folder / name).write_text(json.dumps(scenario, indent="\t"))
    return name
