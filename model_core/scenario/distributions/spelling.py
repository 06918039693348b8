"""A distribution as a modeller writes it, put in the fields of its schema."""

import math
from typing import Any

import numpy as np

from model_core.faults import Doubt, Findings, child, shown
from model_core.scenario.fields import is_number
from model_core.scenario.formulas.constants import constant
from model_core.scenario.formulas.parser import FormulaError
from model_core.scenario.tables.input_table import folded

# Other names of fields, for the distributions that have them.
_SPREAD = {"se": "sd"}
SYNONYMS = {
    "beta": _SPREAD | {"shape1": "alpha", "shape2": "beta"},
    "gamma": _SPREAD | {"alpha": "shape", "lambda": "rate"},
    "normal": _SPREAD | {"mu": "mean", "sigma": "sd"},
    "lognormal": _SPREAD | {"mu": "meanlog", "sigma": "sdlog"},
}
TEXT_FIELDS = ("distribution", "names", "table", "column")
_FAMILIES = {
    "multivariatenormal": "multivariate_normal",
    "mvnormal": "multivariate_normal",
    "gaussian": "normal",
    "lnorm": "lognormal",
    "triangle": "triangular",
    "betapert": "pert",
}
_RANGES = {"beta": (0, 1), "lognormal": (0, math.inf)}
_NEAR_MEAN = math.log(1.25)  # how far rounded parameters may leave a gamma's mean from its value


def family_of(name: Any) -> Any:
    """`Log-normal` is `lognormal`."""
    if not isinstance(name, str):
        return name
    plain = folded(name).replace("-", "")
    return _FAMILIES.get(plain, plain)


def respelt(written: dict[str, Any], pointer: str, findings: Findings) -> dict[str, Any] | None:
    """With the schema's names, and with each field's arithmetic done. None if it is refused."""
    before = len(findings.faults)
    family = family_of(written["distribution"])
    synonyms = SYNONYMS.get(family, {}) if isinstance(family, str) else {}
    fields = {}
    for field, value in written.items():
        name = synonyms.get(field, field)
        if name != field and name in written:
            detail = f"{shown(field)} and {shown(name)} are the same thing here. Keep one."
            findings.refuse(child(pointer, field), detail)
        is_text = field in TEXT_FIELDS or (field == "covariance" and not isinstance(value, list))
        fields[name] = value if is_text else _numbers(value, child(pointer, field), findings)
    fields["distribution"] = family
    spread = next((field for field in ("sd", "se") if field in written), "")
    if "%" in str(written.get(spread)) and "%" not in str(written.get("mean")):
        warn_of_relative_spread(fields.get("mean"), fields["sd"], child(pointer, spread), findings)
    if family == "gamma" and "beta" in fields and len(findings.faults) == before:
        _settle_beta(fields, child(pointer, "beta"), findings)
    return fields if len(findings.faults) == before else None


def warn_of_relative_spread(
    mean: Any, sd: Any, pointer: str, findings: Findings, row: str = ""
) -> None:
    """For an sd that has a % sign, beside a mean that has none."""
    if is_number(mean) and is_number(sd) and mean and sd:
        detail = (
            f"{row}An sd of {shown(100.0 * sd)}% beside a mean of {shown(mean)} is read as "
            f"{shown(sd)}. If it is a share of the mean, write {shown(abs(mean) * sd)}. If not, "
            f"write {shown(sd)}."
        )
        findings.warn(Doubt(pointer, detail))


def fixed_value(fields: dict[str, Any]) -> float | None:
    """The value of a distribution that is fixed, or whose sd is 0. It is then only a number."""
    family, mean = fields["distribution"], fields.get("mean")
    if family in ("fixed", "constant") and len(fields) == 2:
        value = fields.get("value", fields.get("mean", ""))
        return float(value) if is_number(value) else None
    if not (isinstance(family, str) and family in SYNONYMS and is_number(mean)):
        return None
    least, most = _RANGES.get(family, (-math.inf, math.inf))
    rest = {field: fields[field] for field in fields.keys() - {"distribution", "mean"}}
    is_fixed = rest in ({"sd": 0}, {"sd": 0, "value": mean}) and least <= fields["mean"] <= most
    return float(fields["mean"]) if is_fixed else None


def _numbers(value: Any, pointer: str, findings: Findings) -> Any:
    if isinstance(value, list):
        return [_numbers(item, child(pointer, at), findings) for at, item in enumerate(value)]
    if not isinstance(value, str):
        return value
    try:
        return constant(value)
    except FormulaError as error:
        findings.refuse(pointer, str(error))
        return None


def _settle_beta(fields: dict[str, Any], pointer: str, findings: Findings) -> None:
    """A gamma's `beta` is its scale in Excel and its rate in BUGS. Its mean shows which."""
    shape, beta = fields.get("shape"), fields.pop("beta")
    if not (is_number(shape) and is_number(beta) and min(fields["shape"], beta) > 0):
        findings.refuse(pointer, "Give 'alpha' and 'beta' as numbers above 0.")
        return
    if not fields.keys().isdisjoint(("scale", "rate")):
        findings.refuse(pointer, "This has a 'scale' or a 'rate' already. Leave 'beta' out.")
        return
    means = {"scale": fields["shape"] * beta, "rate": fields["shape"] / beta}
    stated = fields.get("mean", fields.get("value", 0))
    meant = "scale" if beta == 1 else None
    if is_number(stated) and stated > 0 and not meant:
        with np.errstate(all="ignore"):
            misses = {name: abs(float(np.log(mean / stated))) for name, mean in means.items()}
        nearer, farther = sorted(misses, key=misses.__getitem__)
        if misses[nearer] < min(_NEAR_MEAN, misses[farther] / 3):
            meant = nearer
    if meant:
        fields[meant] = beta
        if "mean" in fields:
            fields.setdefault("value", fields.pop("mean"))
        return
    findings.refuse(
        pointer,
        f"A gamma's 'beta' is its scale in Excel, for a mean of {means['scale']:.6g}, but its "
        f"rate in BUGS and Stan, for a mean of {means['rate']:.6g}. Write 'scale' or 'rate' in "
        "place of 'beta'.",
    )
