"""Random mistakes in a scenario."""

import copy

JUNK = [
    *(None, True, 0, -1, 1, 0.5, 3, 1e-320, 1e-30, 1e30, 1e308, -1e308, 10**30, float("nan")),
    *("", "rest", "risk", "time", "state_cycle", "1 / 0", "mix", "a.b", "alive", "{}", "_"),
    *([], [[]], [1], ["a"], {}, {"a": {}}, {"": 1}, {"distribution": []}, {"by_year": {"1": {}}}),
]


def places(value):
    for key in range(len(value)) if isinstance(value, list) else value:
        yield value, key
        if isinstance(value[key], dict | list):
            yield from places(value[key])


def damage(scenario, rng):
    for _ in range(rng.choice([1, 1, 2, 4])):
        if not scenario:
            return
        parent, key = rng.choice(list(places(scenario)))
        action = rng.random()
        if action < 0.1:
            del parent[key]
        elif action < 0.25:
            other, its_key = rng.choice(list(places(scenario)))
            parent[key] = copy.deepcopy(other[its_key])
        else:
            parent[key] = copy.deepcopy(rng.choice(JUNK))
