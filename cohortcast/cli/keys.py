"""`cohortcast keys`."""

import typer

from cohortcast.cli.options import Data, backend_of

app = typer.Typer(help="Create, list and revoke API keys.", no_args_is_help=True)


@app.command()
def create(name: str, data: Data = None) -> None:
    """Print a new key. It cannot be shown again, and from now on every request needs a key."""
    with backend_of(data) as backend:
        typer.echo(backend.keys.create(name))


@app.command("list")
def list_keys(data: Data = None) -> None:
    """Print each key's name, when it was made, and whether it is revoked."""
    with backend_of(data) as backend:
        for key in backend.keys.listing():
            state = f"revoked {key.revoked_at:%Y-%m-%d}" if key.revoked_at else "active"
            typer.echo(f"{key.name}\tcreated {key.created_at:%Y-%m-%d}\t{state}")


@app.command()
def revoke(name: str, data: Data = None) -> None:
    """Refuse a key from now on. Its jobs stay in the database, and no other key sees them."""
    with backend_of(data) as backend:
        backend.keys.revoke(name)
