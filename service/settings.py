"""Settings, each read from the environment variable COHORTCAST_<NAME>."""

from pathlib import Path
from urllib.parse import quote

from pydantic import Field
from pydantic_settings import BaseSettings, SettingsConfigDict

PREFIX = "COHORTCAST_"


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix=PREFIX, env_ignore_empty=True, frozen=True)

    data: Path = Path("cohortcast-data")  # the folder of the embedded database and broker
    database_url: str | None = None
    broker_url: str | None = None

    lease_seconds: float = Field(20, ge=1)  # of silence, after which a worker is taken for dead
    shard_runs: int | None = Field(None, ge=1)  # default: about a second's work

    max_body_bytes: int = Field(16 * 2**20, ge=1)
    max_job_seconds: float = Field(6 * 3600, gt=0)  # from when it starts to run
    max_wait_seconds: int = Field(120, ge=0)  # for `Prefer: wait`

    @property
    def database(self) -> str:
        return self.database_url or sqlite_url(self.data / "cohortcast.db")

    @property
    def broker_file(self) -> Path:
        return self.data / "broker.db"

    def as_environment(self) -> dict[str, str]:
        """The variables that give another process these settings."""
        values = self.model_dump() | {"data": self.data.resolve()}
        return {PREFIX + k.upper(): "" if v is None else str(v) for k, v in values.items()}


def sqlite_url(path: Path) -> str:
    return f"sqlite:///{quote(str(path.resolve()))}"
