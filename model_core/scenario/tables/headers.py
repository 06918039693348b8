"""The names of a table's columns, from one header row or from two."""

import re
from collections import Counter
from collections.abc import Sequence

from model_core.scenario.tables.input_table import Heading

_ASIDE = re.compile(r"\s[(\[].{0,100}[)\]]$")  # as in "Age (years)"
_BRACKETS = re.compile(r"[()]")  # as in "q(x)"


def heading(name: str, column: int, own: str = "", others: Sequence[str] = ()) -> Heading:
    """A column that is also found without what its name has in brackets."""
    names = [name, own or name, *others]
    shorter = [_BRACKETS.sub("", _ASIDE.sub("", text)) for text in names]
    aliases = tuple(dict.fromkeys(filter(None, [*names, *shorter])))
    return Heading(name, own or name, aliases, column, " ".join(dict.fromkeys(names)))


def are_enough(names: Sequence[str]) -> bool:
    """Whether a row tells its columns apart. The first, of row names, may have none."""
    return all(names[1:]) and len(set(names)) == len(names)


def joined(
    upper: Sequence[str], lower: Sequence[str], columns: Sequence[int], names: Sequence[str]
) -> list[Heading]:
    """Two rows as one: `Males` over `risk` is `Males_risk`, and either alone if that is clear.

    `names` is whichever of the two would be the header alone. Its names stay if they are enough.
    """
    groups = _spread(upper, lower, columns)
    sizes, keep = Counter(groups), are_enough(names)
    # A label in the middle of its group leaves no way to tell where the group begins.
    grouped = {name for group, name in zip(groups, lower, strict=True) if group and name}
    if any(not g and name in grouped for g, name in zip(groups[1:], lower[1:], strict=True)):
        groups = [""] * len(groups)
    headings = []
    for group, below, name, column in zip(groups, lower, names, columns, strict=True):
        both = "_".join(dict.fromkeys(filter(None, (group, below))))
        others = [both, below, *([group] if sizes[group] == 1 else [])]
        own = name if keep else below or group
        headings.append(heading(name if keep else both, column, own, others))
    return headings


def _spread(upper: Sequence[str], lower: Sequence[str], columns: Sequence[int]) -> list[str]:
    """A merged cell has its text in its first column. It ends at an empty column."""
    groups = list(upper)
    for place in range(1, len(groups)):
        if not groups[place] and lower[place] and columns[place] == columns[place - 1] + 1:
            groups[place] = groups[place - 1]
    return groups
