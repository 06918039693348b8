"""Fills the HTML templates. Users' text stays text in all of them."""

from functools import cache
from typing import TYPE_CHECKING

from model_core.reporting.formatting import printable

if TYPE_CHECKING:
    import jinja2


def page(template: str, **values: object) -> str:
    return _environment().get_template(template).render(**values)


@cache
def _environment() -> "jinja2.Environment":
    import jinja2

    return jinja2.Environment(
        loader=jinja2.PackageLoader("model_core.reporting"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: printable(value) if type(value) is str else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )
