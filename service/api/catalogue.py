"""What can be run: the models and the presets."""

from functools import cache
from typing import Annotated

from fastapi import APIRouter, Depends, Path
from fastapi.responses import JSONResponse

from model_core.faults import unknown
from model_core.models.registry import MODELS
from model_core.presets import load_preset, preset_names
from service.api import shapes
from service.api.access import ACCESS_ERRORS, own_records
from service.api.errors import documented
from service.api.inputs import Root
from service.api.openapi import SCENARIO_ANSWER
from service.problems import NotFoundError

router = APIRouter(
    prefix="/v1",
    tags=["Models and presets"],
    responses=ACCESS_ERRORS,
    dependencies=[Depends(own_records)],
)

_model, _preset = cache(shapes.Model.of), cache(shapes.Preset.of)


@router.get("/models")
def list_models() -> shapes.ModelList:
    """Every model."""
    return shapes.ModelList(items=[_model(name) for name in MODELS])


@router.get("/models/{name}", responses=documented(NotFoundError))
def get_model(name: Annotated[str, Path(examples=["markov"])]) -> shapes.Model:
    """A model's JSON Schema, parameters and outcomes."""
    if name not in MODELS:
        raise NotFoundError(unknown("model", name, MODELS))
    return _model(name)


@router.get("/presets")
def list_presets(root: Root) -> shapes.PresetList:
    """Every preset."""
    return shapes.PresetList(items=[_preset(name, root) for name in preset_names()])


@router.get("/presets/{name}", responses=documented(NotFoundError) | SCENARIO_ANSWER)
def get_preset(name: Annotated[str, Path(examples=["adherence-counselling"])]) -> JSONResponse:
    """A preset as a scenario that can be edited and posted, with the source of each input."""
    if name not in preset_names():
        raise NotFoundError(unknown("preset", name, preset_names()))
    return JSONResponse(load_preset(name))
