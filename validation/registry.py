"""Every model's figures, by the title that the page gives it."""

from collections.abc import Callable, Sequence

from validation import (
    adherence_counselling,
    health_workforce,
    select_population,
    self_testing,
    workplace,
)
from validation.figures import Section

VALIDATIONS: dict[str, Callable[[], Sequence[Section]]] = {
    "Adherence counselling": adherence_counselling.sections,
    "Health workforce": health_workforce.sections,
    "Select population": select_population.sections,
    "Self-testing": self_testing.sections,
    "Workplace": workplace.sections,
}
