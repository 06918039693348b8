"""Puts a job's results in a folder."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import httpx

from cohortcast.client.connection import Connection
from cohortcast.client.errors import InputError

_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)  # which Windows reserves
_LONGEST_NAME = 60  # characters, of up to 4 bytes each


def file_names(labels: Iterable[str]) -> list[str]:
    """Names that are distinct and harmless, on any system and in any shell."""
    names: dict[str, str] = {}
    for label in labels:
        stem = re.sub(r"\W+", "-", label)[:_LONGEST_NAME].strip("-") or "job"
        name, copy = stem, 1
        while name.casefold() in names or _DEVICE.fullmatch(name):
            copy += 1
            name = f"{stem}-{copy}"
        names[name.casefold()] = name
    return list(names.values())


def files_of(results: Mapping[str, Any], *, tables_only: bool) -> dict[str, str]:
    """The link to each file, by its path within the folder."""

    def named(links: Mapping[str, Any]) -> Iterable[tuple[str, Any]]:
        return zip(file_names(links), links.values(), strict=True)

    files = {f"{name}.csv": table["csv"] for name, table in named(results["tables"])}
    files["scenario-as-run.json"] = results["links"]["scenario"]
    if not tables_only:
        files |= {"results.xlsx": results["workbook"], "report.html": results["report"]}
        for name, plot in named(results["plots"]):
            files |= {f"plots/{name}.{kind}": plot[kind] for kind in ("svg", "png")}
    return files


def save(connection: Connection, link: str, target: Path) -> Path:
    """A file appears under its name only once it is whole."""
    partial = target.with_name(f"{target.name}.partial")

    def write(response: httpx.Response) -> None:
        with partial.open("wb") as file:
            file.writelines(response.iter_bytes())

    with writing_to(target):
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            connection.request("GET", link, write)
            return partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)


@contextmanager
def writing_to(target: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError.of(f"Cannot write to {target}", f"{error.strerror}.") from None
