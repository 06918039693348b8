"""Every model, by name."""

from model_core.models.health_workforce.model import HealthWorkforce
from model_core.models.interface import Model
from model_core.models.markov.model import Markov
from model_core.models.select_population.model import SelectPopulation
from model_core.models.self_testing.model import SelfTesting
from model_core.models.workplace.model import Workplace

MODELS: dict[str, type[Model]] = {
    model.description.name: model
    for model in (Markov, HealthWorkforce, Workplace, SelectPopulation, SelfTesting)
}
