import numpy as np
import pytest

import bnrel
from benchmarks.peers import MoorPyMooring


@pytest.mark.parametrize(
    ("example", "lost", "force", "heading"),
    [
        ("system_a", [], 850e3, 0),
        ("system_a", [1], 1500e3, 0.6),
        ("system_b", [0, 3], 2000e3, 1.0),
        ("system_c", [1], 800e3, 0.3),
    ],
)
def test_equilibrium_agrees_with_moorpy(example, lost, force, heading):
    changes = {"structure.lines.0.fairlead.depth": 10}
    mooring = bnrel.Model.read(bnrel.example(example), changes)._checked.problem.structure.assembly.solver
    gone = np.isin([range(len(mooring.lines))], lost)
    loads = {"force": np.array([force]), "heading": np.array([heading]), "surge": np.zeros(1)}
    ours, theirs = mooring.respond(gone, loads), MoorPyMooring(mooring).respond(gone, loads)
    assert ours.offset == pytest.approx(theirs.offset, rel=2e-3)
    assert ours.forces == pytest.approx(theirs.forces, rel=2e-3)
