from fitting import art
from model_core.presets import load_preset


def test_its_art_stages_are_those_that_the_script_fits():
    preset, fitted = load_preset("select-company-a"), art.fit()
    formulas = preset["parameters"]["median_months"]["art"]["by_stage"]
    assert formulas == {
        s: f"{months:g} * term_ratio" for s, months in fitted["median_months"].items()
    }
    for name, weights in (
        ("haart", preset["parameters"]["art"]["entry_weight"]),
        ("dual_therapy", preset["strategies"][1]["parameters"]["art.entry_weight"]),
    ):
        mixes = {stage: mix["by_art_stage"] for stage, mix in weights["by_stage"].items()}
        assert mixes == {"1": fitted[name]["2"]} | fitted[name]
