"""Settings, each read from the environment variable COHORTCAST_<NAME>."""

from pathlib import Path
from typing import Literal
from urllib.parse import quote

from pydantic import Field, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from model_core.limits import Limits

PREFIX = "COHORTCAST_"


class Settings(BaseSettings, Limits):
    """docs/operations.md describes each."""

    model_config = SettingsConfigDict(env_prefix=PREFIX, env_ignore_empty=True, frozen=True)

    data: Path = Path("cohortcast-data")
    database_url: str | None = None
    broker_url: str | None = None
    broker_prefix: str = "cohortcast:"

    allow_anonymous: bool = False
    allowed_hosts: str = ""

    lease_seconds: float = Field(20, ge=1, le=86_400)
    shard_runs: int | None = Field(None, ge=1)
    checkers: int = Field(4, ge=1)
    renderers: int = Field(2, ge=1)
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    max_body_bytes: int = Field(32 * 2**20, ge=1)
    max_batch_jobs: int = Field(1000, ge=1)
    max_queued_jobs: int = Field(20_000, ge=1)
    max_check_seconds: float = Field(60, gt=0)
    max_render_seconds: float = Field(120, gt=0)
    max_job_seconds: float = Field(6 * 3600, gt=0, le=1e9)
    max_wait_seconds: int = Field(120, ge=0)

    @field_validator("database_url")
    @classmethod
    def _is_a_known_database(cls, url: str | None) -> str | None:
        scheme, _, rest = (url or "sqlite").partition("://")
        if scheme in ("postgres", "postgresql", "postgresql+psycopg"):
            return f"postgresql+psycopg://{rest}"
        if scheme != "sqlite":
            raise ValueError("give postgresql://USER@HOST/DATABASE, or sqlite:///PATH")
        return url

    @field_validator("broker_url")
    @classmethod
    def _is_redis(cls, url: str | None) -> str | None:
        if url and not url.startswith(("redis://", "rediss://", "redis+socket://")):
            raise ValueError("give redis://HOST:PORT/NUMBER")
        return url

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
