"""What is wrong with a scenario, where, and how to put it right."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache

from model_core import limits
from model_core.vocabulary import Vocabulary

NO_BREAK_SPACES = "\u00a0\u2007\u202f"
_MOST_LISTED = 12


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


@dataclass(frozen=True)
class Doubt:
    """A warning: something that the rules allow, but that is often a slip.

    `detail` names the place, the likely meaning and the cure. If no field can say that the thing
    is meant, `tag` is what to list under the scenario's `meant`, as "kind" or "kind:place".
    """

    pointer: str
    detail: str
    tag: str = ""

    def __str__(self) -> str:
        if not self.tag:
            return self.detail
        return f"{self.detail} If it is meant, add {json.dumps(self.tag)} to the list 'meant'."


class Findings:
    """Collects faults, warnings and notes, so that one answer can list them all."""

    def __init__(self) -> None:
        self.meant: set[str] = set()  # the tags, and kinds of tag, that are not to be warned of
        # By pointer, the parts that come from a table's rows, each with its table's pointer and
        # the words that name its row.
        self.origins: dict[str, tuple[str, str]] = {}
        self._faults: dict[Fault, None] = {}
        self._doubts: dict[Doubt, None] = {}
        self._notes: dict[str, None] = {}

    @property
    def faults(self) -> list[Fault]:
        return list(self._faults)

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(map(str, self.doubts)))

    @property
    def doubts(self) -> list[Doubt]:
        """Those that the scenario has not said are meant."""
        return [
            doubt
            for doubt in self._doubts
            if not doubt.tag or self.meant.isdisjoint([doubt.tag, doubt.tag.partition(":")[0]])
        ]

    @property
    def notes(self) -> list[str]:
        return list(self._notes)

    def refuse(self, pointer: str, detail: str) -> None:
        self._faults[Fault(pointer, detail)] = None
        if len(self._faults) >= limits.FAULTS:
            detail = f"Checking stopped at {limits.FAULTS} faults. Mend these to see any others."
            raise ScenarioError([*self._faults, Fault("", detail)])

    def warn(self, warning: Doubt) -> None:
        self._doubts[warning] = None

    def note(self, note: str) -> None:
        """Record what was passed over in reading a table. `strict` does not refuse a note."""
        self._notes[note] = None

    def at_origin(self, fault: Fault) -> Fault:
        """The same fault, pointing at the table if it is in a part that comes from one."""
        pointer = fault.pointer
        while pointer and pointer not in self.origins:
            pointer = pointer.rpartition("/")[0]
        if not pointer:
            return fault
        table, row = self.origins[pointer]
        return Fault(table, f"{row}: {fault.detail}")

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


def listed(names: Iterable[str], most: int = _MOST_LISTED) -> str:
    items = list(names)
    text = ", ".join(shown(name) for name in items[:most])
    return text if len(items) <= most else f"{text} and {len(items) - most} more"


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """The message for a name that does not exist, with the nearest that does.

    To ask many times of the same names, give them as one frozenset.
    """
    names = _vocabulary(frozenset(known))
    opening = f"Unknown {kind} {shown(name)}.{no_break_hint(name)}"
    if not names.count:
        return f"{opening} There are none to choose from: define it first."
    if close := names.nearest(name, 1, 0.6):
        return f"{opening} Did you mean {shown(close[0])}?"
    ranked = names.nearest(name, _MOST_LISTED, 0)
    more = f" and {names.count - len(ranked)} more" if names.count > len(ranked) else ""
    return f"{opening} Known, nearest first: {listed(ranked)}{more}."


_vocabulary = lru_cache(maxsize=8)(Vocabulary)


def no_break_hint(text: object) -> str:
    """A sentence to add to a message about this text, if it has a space that is not plain."""
    if not (isinstance(text, str) and any(space in text for space in NO_BREAK_SPACES)):
        return ""
    return (
        " It holds a no-break space, as text from a web page or a word processor may. Type plain "
        "spaces in its place."
    )
