"""API keys. Only their hashes are kept; a key is too random for a slow hash to add anything."""

import hashlib
import secrets
from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa
from sqlalchemy.exc import IntegrityError

from service.jobs.database import Database, now
from service.jobs.schema import api_keys

_ACTIVE = api_keys.c.revoked_at.is_(None)


class KeyNameError(ValueError):
    pass


class Keys:
    def __init__(self, database: Database) -> None:
        self._database = database

    def create(self, name: str) -> str:
        if not (name.strip() and name.isprintable() and len(name) <= 200):
            raise KeyNameError("A key's name is 1 to 200 printable characters.")
        key = _new_key()
        try:
            with self._database.writing() as connection:
                row = {"name": name, "hash": _hash(key), "created_at": now(connection)}
                connection.execute(api_keys.insert().values(row))
        except IntegrityError:
            raise KeyNameError(f"There is a key named {name!r}. Choose another name.") from None
        return key

    def replace(self, name: str) -> str:
        """A new key with the jobs of the latest of that name, which may have been revoked."""
        key = _new_key()
        named = sa.select(api_keys.c.id).where(api_keys.c.name == name)
        latest = named.order_by(api_keys.c.id.desc()).limit(1).scalar_subquery()
        change = api_keys.update().where(api_keys.c.id == latest)
        with self._database.writing() as connection:
            if not connection.execute(change.values(hash=_hash(key), revoked_at=None)).rowcount:
                raise KeyNameError(f"No key is named {name!r}. See `cohortcast keys list`.")
        return key

    def revoke(self, name: str) -> None:
        with self._database.writing() as connection:
            named = api_keys.update().where(api_keys.c.name == name, _ACTIVE)
            if not connection.execute(named.values(revoked_at=now(connection))).rowcount:
                raise KeyNameError(f"No active key is named {name!r}. See `cohortcast keys list`.")

    def listing(self) -> Sequence[sa.Row[Any]]:
        with self._database.reading() as connection:
            return connection.execute(api_keys.select().order_by(api_keys.c.id)).all()

    def owner_of(self, key: str) -> int | None:
        with self._database.reading() as connection:
            query = sa.select(api_keys.c.id).where(api_keys.c.hash == _hash(key), _ACTIVE)
            owner: int | None = connection.scalar(query)
        return owner

    def any_exist(self) -> bool:
        """Revoked ones count, so that to revoke the last does not open the service."""
        with self._database.reading() as connection:
            return connection.scalar(sa.select(api_keys.c.id).limit(1)) is not None


def _new_key() -> str:
    return f"cc_{secrets.token_urlsafe(32)}"


def _hash(key: str) -> str:
    return hashlib.sha256(key.encode()).hexdigest()
