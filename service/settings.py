"""Settings, each read from the environment variable COHORTCAST_<NAME>."""

import re
import ssl
from pathlib import Path
from typing import Literal
from urllib.parse import parse_qsl, quote, urlsplit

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

    root_path: str = ""
    allow_anonymous: bool = False
    allowed_hosts: str = ""

    lease_seconds: float = Field(20, ge=1, le=86_400)
    database_timeout_seconds: float = Field(10, ge=1, le=86_400)
    shard_runs: int | None = Field(None, ge=1)
    checkers: int = Field(4, ge=1)
    renderers: int = Field(2, ge=1)
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    max_body_bytes: int = Field(32 * 2**20, ge=1)
    max_batch_jobs: int = Field(1000, ge=1)
    max_queued_jobs: int = Field(20_000, ge=1)
    max_waiting_requests: int = Field(128, ge=1)
    max_stored_bytes: int | None = Field(None, ge=1, lt=2**63)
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
        options = dict(parse_qsl(urlsplit(url or "").query))
        demand = options.get("ssl_cert_reqs", "required")
        if not re.fullmatch("required|optional|none|CERT_(REQUIRED|OPTIONAL|NONE)", demand):
            raise ValueError("give ssl_cert_reqs=required, or none to accept any certificate")
        if authority := options.get("ssl_ca_certs"):
            try:
                ssl.create_default_context(cafile=authority)
            except OSError as error:
                raise ValueError(f"ssl_ca_certs must name a PEM file: {error.strerror}") from None
        return url

    @field_validator("root_path")
    @classmethod
    def _is_a_prefix(cls, path: str) -> str:
        path = path.removesuffix("/")
        if not re.fullmatch(r"(/[\w~-][\w.~-]*)*", path, re.ASCII):
            raise ValueError("give a path such as /cohortcast, of letters, digits and - _ . ~")
        if path in ("/v1", "/docs", "/static", "/healthz", "/readyz", "/metrics"):
            raise ValueError(f"{path} is one of the service's own paths, so choose another")
        return path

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
