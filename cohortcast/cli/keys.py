"""`cohortcast keys`."""

import typer

from cohortcast.cli.options import Data, backend_of

app = typer.Typer(help="Create, list, replace and revoke API keys.", no_args_is_help=True)


@app.command()
def create(name: str, data: Data = None) -> None:
    """Print a new key. It cannot be shown again, and from now on every request needs a key."""
    with backend_of(data) as backend:
        typer.echo(backend.keys.create(name))


@app.command("list")
def list_keys(data: Data = None) -> None:
    """Print each key's name, when it was made, whether it is revoked, and what it stores."""
    from service.jobs import storage

    with backend_of(data) as backend:
        with backend.database.reading() as connection:
            stored = storage.by_owner(connection)
        for key in backend.keys.listing():
            state = f"revoked {key.revoked_at:%Y-%m-%d}" if key.revoked_at else "active"
            size = f"{stored.get(key.id, 0):,} bytes"
            typer.echo(f"{key.name}\tcreated {key.created_at:%Y-%m-%d}\t{state}\t{size}")


@app.command()
def replace(name: str, data: Data = None) -> None:
    """Print a new key that has the jobs of the old one, which is refused from now on."""
    with backend_of(data) as backend:
        typer.echo(backend.keys.replace(name))


@app.command()
def revoke(name: str, data: Data = None) -> None:
    """Refuse a key from now on. Its jobs stay in the database, and no other key sees them."""
    with backend_of(data) as backend:
        backend.keys.revoke(name)
