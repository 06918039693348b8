"""`python -m fitting FOLDER` rewrites the files in `model_core/presets/parts/`."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated

import typer
import yaml

from fitting import country, national, select_population, self_testing, workplace
from model_core import presets
from model_core.scenario.text.documents import Document

# What fits each part, given the folder.
PARTS: Mapping[str, Callable[[Path], Document]] = {
    "south-africa": national.fit,
    "south-africa-programme": self_testing.fit,
    "south-africa-2025": country.fit,
    "south-africa-select": select_population.fit,
    "south-africa-workplace": workplace.fit,
}
_HEADER = "# Written by `python -m fitting`. Change the fit, not this file.\n"


def main(
    folder: Annotated[Path, typer.Argument(exists=True, file_okay=False, help="The CSV tables.")],
) -> None:
    """Fit every part of the presets to the tables in a folder."""
    for name, fit in PARTS.items():
        try:
            part = fit(folder)
        except FileNotFoundError as error:
            raise typer.BadParameter(f"It has no {Path(error.filename).name}.") from None
        path = Path(presets.__file__).parent / "parts" / f"{name}.yaml"
        text = yaml.safe_dump(part, sort_keys=False, width=90, default_flow_style=None)
        path.write_text(_HEADER + text, "utf-8")
        print(f"Wrote {path}")


if __name__ == "__main__":
    typer.run(main)
