"""Numbers as text, with no more in them than a model can support. JSON and the results themselves keep every digit."""

import math

LEAST_PROBABILITY = 1e-10  # below this, an answer is neither aimed at nor warned of, and is shown as a bound
GREATEST_BETA = 6.36  # that of the least probability
LEAST_SHARE = 1e-3
GREATEST_RATIO = 9
ROUNDING = 1e-14  # by which a sum of probabilities may miss 1


def chance(probability: float, digits: int = 3) -> str:
    """It is never rounded to 0 or to 1."""
    if 0 < probability < LEAST_PROBABILITY:
        return f"below {LEAST_PROBABILITY:g}"
    text = f"{probability:.{digits}g}"
    return f"above 0.{'9' * digits}" if text == "1" and probability < 1 - ROUNDING else text


def estimate(probability: float, upper: float) -> str:
    """Where no failure was seen, only the upper bound means anything."""
    return f"below {max(upper, LEAST_PROBABILITY):.2g}" if probability == 0 < upper else chance(probability)


def chances(lower: float, upper: float, digits: int = 3) -> str:
    """An interval of a probability."""
    if 0 < upper < LEAST_PROBABILITY:
        return chance(upper)
    return f"{lower if lower >= LEAST_PROBABILITY else 0:.{digits}g} to {upper:.{digits}g}"


def index(beta: float) -> str:
    """A reliability index."""
    if not math.isfinite(beta):
        return "-"
    if abs(beta) > GREATEST_BETA:
        return f"above {GREATEST_BETA}" if beta > 0 else f"below -{GREATEST_BETA}"
    return f"{beta:.2f}"


def share(part: float) -> str:
    """Of a whole, in per cent."""
    if 0 < part < LEAST_SHARE:
        return f"below {LEAST_SHARE:.1%}"
    if 1 - LEAST_SHARE < part < 1 - LEAST_PROBABILITY:
        return f"over {1 - LEAST_SHARE:.1%}"
    return f"{part:.1%}" if LEAST_SHARE <= part <= 1 - LEAST_SHARE else f"{part:.0%}"


def percent(ratio: float) -> str:
    """A relative error, which may be of any size."""
    return f"{100 * ratio:.3g}%" if ratio <= GREATEST_RATIO else f"over {GREATEST_RATIO:.0%}"
