"""What an amount is worth at the start of a model, whichever model it comes from."""

import numpy as np

from model_core.arrays import Floats


def discount_factors(rates: Floats, steps: int = 1) -> Floats:
    """The factor that discounts each step's start to the first's, with `steps` in a year.

    The axes of `rates` are year, draw, and those of the factors are step, draw.
    """
    decay = ((1 + rates) ** (-1 / steps)).repeat(steps, axis=0)
    factors = np.ones_like(decay)
    np.cumprod(decay[:-1], axis=0, out=factors[1:])
    return factors
