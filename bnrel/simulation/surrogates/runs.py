"""The runs of one slow solver so far, and the means of getting more."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial import KDTree

from bnrel.arrays import Array, distinct_rows

SAME_CASE = 2e-7  # relative: more than a file of runs rounds an input by


@dataclass(eq=False)
class Runs:
    """``cases`` are (runs, inputs), and ``results`` (runs, results), with NaN for a run that crashed.

    The first ``flags`` inputs say which components of a structure are lost. ``solve`` gives the results of more cases.
    """

    name: str
    solve: Callable[[Array], Array]
    cases: Array
    results: Array
    flags: int = 0
    cautions: Counter[str] = field(default_factory=Counter)  # the solver's, each with the runs that it applies to
    checksums: dict[str, str] = field(default_factory=dict)  # of the files that they were read from

    def __len__(self) -> int:
        return len(self.cases)

    @property
    def crashed(self) -> Array:
        return np.asarray(np.isnan(self.results).any(1))

    def like(self, case: Array) -> Array:
        """Which runs have lost the same components as this case."""
        return np.asarray((self.cases[:, : self.flags] == case[: self.flags]).all(1))

    def is_new(self, cases: Array) -> Array:
        return np.asarray(same_as(cases, self.cases) < 0)

    def ask(self, wanted: Sequence[Array]) -> None:
        """Run those of the cases that are new, each once."""
        cases = np.reshape(wanted, (len(wanted), self.cases.shape[1]))
        cases = cases[distinct_rows(cases)]
        cases = cases[self.is_new(cases)]
        if len(cases):
            self.results = np.concatenate([self.results, self.solve(cases)])
            self.cases = np.concatenate([self.cases, cases])


def same_as(cases: Array, known: Array) -> Array:
    """For each case, the row of a known one that is the same but for rounding, or -1."""
    if not len(known):
        return np.full(len(cases), -1)
    size = np.abs(known).max(0)
    size[size == 0] = 1.0
    distance, row = KDTree(known / size).query(cases / size, p=np.inf, distance_upper_bound=SAME_CASE)
    return np.where(distance < np.inf, row, -1)
