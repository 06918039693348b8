"""The words of Excel, R, heemod and TreeAge: those that are accepted, and hints for the rest."""

# Functions that mean the same in every tool that has them. Letter case never matters.
SYNONYMS = {
    "if": "where",
    "ifelse": "where",
    "if_else": "where",
    "ln": "log",
    "pmin": "min",
    "pmax": "max",
}
# Operators that a spreadsheet writes as functions.
AS_FUNCTIONS = {"power": "**", "mod": "%", "and": "and", "or": "or"}
SYMBOLS = {"^": "**", "<>": "!=", "≤": "<=", "≥": ">=", "≠": "!="} | {
    "\u2212": "-",  # the minus sign
    "\u00d7": "*",  # the multiplication sign
}

_FROM_ONE = "counts from 1, and Cohortcast's clocks count from 0. Write"
_REST = "Whoever takes no transition stays. To send them elsewhere, write `probability: rest`."
NAME_HINTS = {
    "markov_cycle": f"heemod's markov_cycle {_FROM_ONE} (cycle + 1).",
    "model_time": f"heemod's model_time {_FROM_ONE} (cycle + 1).",
    "state_time": f"heemod's state_time {_FROM_ONE} (state_cycle + 1).",
    "_tunnel": f"TreeAge's _tunnel {_FROM_ONE} (state_cycle + 1).",
    "_stage": "TreeAge's _stage counts from 0, as `cycle` does. Write cycle.",
    "C": f"If this is heemod's complement, remove it. {_REST}",
}

_LOOKUP = "Write lookup(TABLE.COLUMN, key)."
_DISCOUNT = "Leave it out, and give each outcome's yearly rate in structure.discount."
_TO_PROBABILITY = "Write rate_to_probability(rate, cycle_length), with a yearly rate."
_TO_RATE = "Write probability_to_rate(p, years), with the years that p is for."
FUNCTION_HINTS = {
    "vlookup": _LOOKUP,
    "hlookup": _LOOKUP,
    "xlookup": _LOOKUP,
    "look_up": _LOOKUP,
    "discount": _DISCOUNT,
    "rate_to_prob": _TO_PROBABILITY,
    "ratetoprob": _TO_PROBABILITY,
    "prob_to_rate": _TO_RATE,
    "probtorate": _TO_RATE,
    "int": "Write floor(x).",
    "sum": "Write a + b + c.",
    "rescale_prob": "Write 1 - (1 - p) ** (cycle_length / years), with the years that p is for.",
}

SYMBOL_HINTS = {
    "=": "Write == to compare. A function's arguments go in order, with no names.",
    "&": "Write 'and'.",
    "|": "Write 'or'.",
    "!": "Write 'not'. A cell of a sheet cannot be named: give it a parameter.",
    "$": "A sign of money may stand only in a whole value, such as $1,400. A cell of a sheet "
    "cannot be named: give it a parameter.",
    ",": "Within a formula, write numbers with a decimal point and no separators.",
    ";": "Part arguments with commas, and write numbers with a decimal point.",
    "#": _REST,
    "if": "Write where(test, a, b).",
}
