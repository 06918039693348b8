"""A self-testing scenario's parameters as arrays, by Python's `eval` and none of the project."""

import re

import numpy as np

AGE = np.arange(15.0, 91)
_LABELS = {
    "by_cd4": (-3, ["over_500", "350_499", "200_349", "under_200"]),
    "by_sex": (-2, ["female", "male"]),
}
_NAME = re.compile(r"(lookup|interpolate)\(([\w.]+),|\b([a-z_][\w.]*)\b(?!\()")


def _flat(group, prefix=""):
    for name, value in group.items():
        if isinstance(value, dict) and not value.keys() & {"distribution", "by_year", *_LABELS}:
            yield from _flat(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


class PlainInputs:
    """Each has the axes year, draw, CD4 band, sex, age. `drawn` has each distribution's draws."""

    def __init__(self, scenario, years, drawn, overrides=None):
        self._tables, self._drawn = scenario["tables"], drawn
        self._written = dict(_flat(scenario["parameters"])) | dict(_flat(overrides or {}))
        self._known = {"year": np.reshape(years, (-1, 1, 1, 1, 1)), "age": AGE}

    def __contains__(self, path):
        return path in self._written

    def __getitem__(self, path):
        if path not in self._known:
            self._known[path] = self._value(self._written[path], path) * np.ones([1] * 5)
        return self._known[path]

    def _value(self, written, path):
        if isinstance(written, str):
            names = {"get": self.__getitem__, "read": self._read, "min": np.minimum}
            return eval(_NAME.sub(_as_call, written), names | {"exp": np.exp, "where": np.where})
        if not isinstance(written, dict):
            return written
        if "distribution" in written:
            return self._drawn[path].reshape(-1, 1, 1, 1)
        if points := written.get("by_year"):
            return np.interp(self["year"], list(map(float, points)), list(points.values()))
        ((key, members),) = written.items()
        axis, labels = _LABELS[key]
        parts = (self._value(members[n], f"{path}.{n}") * np.ones([1] * 5) for n in labels)
        return np.concatenate(np.broadcast_arrays(*parts), axis)

    def _read(self, how, address, key):
        name, _, column = address.partition(".")
        table = self._tables[name]
        keys, values = np.array(table["rows"]).T[
            [0, table["columns"].index(column) if column else 1]
        ]
        if how == "lookup":
            return values[np.searchsorted(keys, key, side="right") - 1]
        return np.interp(key, keys, values)


def _as_call(match):
    return f"read({match[1]!r}, {match[2]!r}," if match[1] else f"get({match[3]!r})"
