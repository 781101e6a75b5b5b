"""The records that questions return."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Failure:
    """The probability that ``system`` fails, with its reliability index ``beta``.

    ``lower`` to ``upper`` is a 95% interval for the numerical error: sampling, bins and anything pooled.
    It says nothing of how true the model is. ``period`` is what the probability refers to, if the model states it.
    """

    probability: float
    beta: float
    lower: float
    upper: float
    period: str | None = None

    def __str__(self) -> str:
        period = f" in {self.period}" if self.period else ""
        if self.probability == 0 < self.upper:
            return f"below {self.upper:.2g}{period} (no failure was seen)"
        interval = (
            f"95% interval {self.lower:.4g} to {self.upper:.4g}" if self.lower < self.upper * (1 - 1e-9) else "exact"
        )
        return f"{self.probability:.4g}{period} ({interval})" + f", beta {self.beta:.2f}" * (0 < self.probability < 1)
