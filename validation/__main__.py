"""Computes every figure and writes the page. A miss is a result, so it is shown and not raised."""

from validation.page import PAGE, render, tally
from validation.registry import VALIDATIONS

if __name__ == "__main__":
    models = {name: sections() for name, sections in VALIDATIONS.items()}
    PAGE.write_text(render(models), encoding="utf-8")
    for name, sections in models.items():
        print(f"{name}: {tally(sections)}")
    print(f"Wrote {PAGE}")
