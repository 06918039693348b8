"""What is wrong with a scenario, where, and how to put it right."""

import difflib
import json
from collections.abc import Iterable
from dataclasses import dataclass, field

from model_core import limits


@dataclass(frozen=True)
class Fault:
    """One thing wrong. `pointer` is a JSON Pointer (RFC 6901) into the scenario.

    `place` says where it was written, such as "mine.yaml:4", if that was in a file or an override.
    """

    pointer: str
    detail: str
    place: str = field(default="", compare=False)

    def __str__(self) -> str:
        return ": ".join(filter(None, (self.place, self.pointer, self.detail)))


class ScenarioError(ValueError):
    """A scenario cannot be run. `faults` lists every reason found."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = list(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class Findings:
    """Collects faults and warnings, so that one answer can list them all."""

    def __init__(self) -> None:
        self._faults: dict[Fault, None] = {}
        self._warnings: dict[str, None] = {}

    @property
    def faults(self) -> list[Fault]:
        return list(self._faults)

    @property
    def warnings(self) -> list[str]:
        return list(self._warnings)

    def refuse(self, pointer: str, detail: str) -> None:
        self._faults[Fault(pointer, detail)] = None
        if len(self._faults) >= limits.FAULTS:
            detail = f"Checking stopped at {limits.FAULTS} faults. Mend these to see any others."
            raise ScenarioError([*self._faults, Fault("", detail)])

    def warn(self, warning: str) -> None:
        self._warnings[warning] = None

    def error(self) -> ScenarioError:
        return ScenarioError(self._faults)


def child(pointer: str, *steps: str | int) -> str:
    """The pointer that lies `steps` below another."""
    return pointer + "".join("/" + str(s).replace("~", "~0").replace("/", "~1") for s in steps)


def shown(value: object) -> str:
    """A user's value as it should appear in a message: short, and quoted if it is text."""
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, dict):
        return "an object"
    if isinstance(value, list):
        return "a list"
    text = f"'{value}'" if isinstance(value, str) else json.dumps(value, default=str)
    return text if len(text) <= 80 else text[:77] + "..."


def listed(names: Iterable[str], most: int = 12) -> str:
    items = list(names)
    text = ", ".join(shown(name) for name in items[:most])
    return text if len(items) <= most else f"{text} and {len(items) - most} more"


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """The message for a name that does not exist, with the nearest that does."""
    by_folded = {candidate.casefold(): candidate for candidate in sorted(known)}
    opening = f"Unknown {kind} {shown(name)}."
    if not by_folded:
        return f"{opening} There are none to choose from: define it first."
    typed = name.casefold()[:100]
    if close := difflib.get_close_matches(typed, by_folded, n=1, cutoff=0.6):
        return f"{opening} Did you mean {shown(by_folded[close[0]])}?"
    ranked = difflib.get_close_matches(typed, by_folded, n=len(by_folded), cutoff=0)
    return f"{opening} Known, nearest first: {listed(by_folded[key] for key in ranked)}."
