"""Which files a job is saved as, whoever makes them, and how they reach a folder."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, Literal

_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)  # which Windows reserves
_SCENARIO = "scenario-as-run.json"
_RESULTS = ("*.csv", _SCENARIO, "results.xlsx", "report.html", "plots/*.svg", "plots/*.png")
_LONGEST_NAME = 60  # characters, of up to 4 bytes each


@dataclass(frozen=True)
class ResultFile:
    path: str  # within the folder
    kind: Literal["table", "scenario", "workbook", "report", "svg", "png"]
    name: str = ""  # of its table or its plot

    @property
    def partial_path(self) -> str:
        """Where it is written until it is whole."""
        return f"{self.path}.partial"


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


def table_files(tables: Iterable[str]) -> list[ResultFile]:
    return [ResultFile(f"{stem}.csv", "table", name) for name, stem in _stems(tables)]


def files_of(tables: Iterable[str], plots: Iterable[str], *, tables_only: bool) -> list[ResultFile]:
    """The files of a job that has these tables and plots."""
    files = [*table_files(tables), ResultFile(_SCENARIO, "scenario")]
    if not tables_only:
        files += [ResultFile("results.xlsx", "workbook"), ResultFile("report.html", "report")]
        for name, stem in _stems(plots):
            files += [ResultFile(f"plots/{stem}.svg", "svg", name)]
            files += [ResultFile(f"plots/{stem}.png", "png", name)]
    return files


def save(
    folder: Path, files: Iterable[ResultFile], write: Callable[[ResultFile, BinaryIO], object]
) -> list[Path]:
    """Save each file, under its name only once it is whole. An OSError names the file."""
    saved = []
    for file in files:
        target, partial = folder / file.path, folder / file.partial_path
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            try:
                with partial.open("wb") as stream:
                    write(file, stream)
                saved.append(partial.replace(target))
            finally:
                partial.unlink(missing_ok=True)
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(target)) from error
    return saved


def others_in(folder: Path, saved: Iterable[Path], *, batch: bool) -> list[Path]:
    """What looks like results in a folder, and is not among those just `saved`.

    For a batch, that includes the jobs' subfolders. One with nothing new stands for all its files.
    """
    fresh = set(saved)
    subfolders = {path.parent for path in folder.glob(f"*/{_SCENARIO}")} if batch else set()
    untouched = {path for path in subfolders if path / _SCENARIO not in fresh}
    searched = {folder} | subfolders - untouched
    found = {path for place in searched for kind in _RESULTS for path in place.glob(kind)}
    return sorted(found - fresh | untouched, key=lambda path: (len(path.parts), path))


def _stems(names: Iterable[str]) -> Iterable[tuple[str, str]]:
    """A service's names are not trusted to be harmless as paths."""
    listed = list(names)
    return zip(listed, file_names(listed), strict=True)
