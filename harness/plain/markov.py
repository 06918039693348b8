"""The Markov model as its definition reads, one parameter set and one person-state at a time.

It shares nothing with the core: formulas go to Python's eval, and rates to SciPy's expm.
"""

import math
from collections import defaultdict
from functools import cache

import numpy as np
from scipy.linalg import expm

FUNCTIONS = {"exp": math.exp, "min": min, "max": max, "where": lambda t, a, b: a if t else b}


@cache
def code_of(expression):
    return compile(expression, "formula", "eval")


class PlainLoop:
    def __init__(self, scenario, strategy, drawn):
        """`drawn` gives the value of each distribution, by path."""
        self.structure = scenario["structure"]
        self.parameters = scenario["parameters"] | drawn
        self.overrides = {
            name: drawn.get(f"{strategy['name']}:{name}", value)
            for name, value in strategy.get("parameters", {}).items()
        }
        self.cycles = self.structure["cycles"]
        self.length = self.structure["cycle_length"]
        self.states = {state["name"]: state for state in self.structure["states"]}
        self.totals = defaultdict(float)
        self.timeline = defaultdict(lambda: [0.0] * self.cycles)
        self.trace = []
        self.value = cache(self.value)
        self.run()

    def value(self, expression, cycle=0, stay=0, own=None):
        if not isinstance(expression, str):
            return expression
        names = {"cycle": cycle, "time": cycle * self.length, "cycle_length": self.length}
        names |= {"state_cycle": stay} | FUNCTIONS
        code = code_of(expression)
        for name in set(code.co_names) - set(names):
            if name in self.overrides and name != own:
                names[name] = self.value(self.overrides[name], cycle, stay, own=name)
            else:
                names[name] = self.value(self.parameters[name], cycle, stay)
        return eval(code, names)

    def count(self, values, people, cycle, stay, boundary):
        for outcome, expression in values.items():
            amount = people * self.value(expression, cycle, stay)
            rate = self.value(self.structure["discount"].get(outcome, 0))
            self.totals[outcome] += amount / (1 + rate) ** (boundary * self.length)
            self.timeline[outcome][cycle] += amount

    def run(self):
        people = {(name, 0): self.value(s.get("initial", 0)) for name, s in self.states.items()}
        self.count(self.structure["initial_values"], sum(people.values()), 0, 0, 0)
        by_rates = "rate" in self.structure["transitions"][0]
        self.record(people)
        for cycle in range(self.cycles):
            after = (self.by_rates if by_rates else self.by_probabilities)(people, cycle)
            opening, closing = self.weights(cycle)
            for cells, weight, boundary in ((people, opening, cycle), (after, closing, cycle + 1)):
                for (name, stay), number in cells.items():
                    years = number * weight * self.length
                    self.count(self.states[name].get("values", {}), years, cycle, stay, boundary)
            people = after
            self.record(people)

    def record(self, people):
        self.trace.append([sum(n for (s, _), n in people.items() if s == x) for x in self.states])

    def exits(self, name):
        return [t for t in self.structure["transitions"] if t["from"] == name]

    def older(self, name, stay):
        return name, min(stay + 1, self.states[name].get("tunnel", self.cycles) - 1)

    def by_probabilities(self, people, cycle):
        after = defaultdict(float)
        for (name, stay), number in people.items():
            left = number
            for way in sorted(self.exits(name), key=lambda t: t["probability"] == "rest"):
                chance = way["probability"]
                moved = left if chance == "rest" else number * self.value(chance, cycle, stay)
                self.count(way.get("values", {}), moved, cycle, stay, cycle + 1)
                after[way["to"], 0] += moved
                left -= moved
            after[self.older(name, stay)] += left
        return after

    def by_rates(self, people, cycle):
        # Everyone who has not jumped yet, and then those who have, by the state that they are in.
        cells = [*people, *((name, 0) for name in self.states)]
        arrived = {name: len(people) + i for i, name in enumerate(self.states)}
        size = len(cells)
        generator = np.zeros((2 * size, 2 * size))
        generator[:size, size:] = np.eye(size)  # the second half adds up time spent
        for i, (name, stay) in enumerate(cells):
            for way in self.exits(name):
                generator[i, arrived[way["to"]]] += self.value(way["rate"], cycle, stay)
                generator[i, i] -= self.value(way["rate"], cycle, stay)
        start = np.zeros(2 * size)
        start[: len(people)] = list(people.values())
        end = start @ expm(generator * self.length)

        after = defaultdict(float)
        for i, (name, stay) in enumerate(cells):
            after[self.older(name, stay) if i < len(people) else (name, 0)] += end[i]
            for way in self.exits(name):
                jumps = end[size + i] * self.value(way["rate"], cycle, stay)
                self.count(way.get("values", {}), jumps, cycle, stay, cycle + 1)
        return after

    def weights(self, cycle):
        correction, n = self.structure["correction"], self.cycles
        if correction in ("start", "end", "half_cycle"):
            return {"start": (1, 0), "end": (0, 1), "half_cycle": (0.5, 0.5)}[correction]
        if correction == "simpson":
            even = n if n % 2 == 0 else n - 3
            correction = [0.0] * (n + 1)
            for first in range(0, even, 2):
                for step, weight in enumerate((1 / 3, 4 / 3, 1 / 3)):
                    correction[first + step] += weight
            for step, weight in enumerate((3 / 8, 9 / 8, 9 / 8, 3 / 8) if even < n else ()):
                correction[even + step] += weight
        return (
            correction[cycle] / (1 if cycle == 0 else 2),
            correction[cycle + 1] / (1 if cycle == n - 1 else 2),
        )
