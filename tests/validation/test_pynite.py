"""Truss forces and displacements against PyNite, a finite-element package."""

import numpy as np
import pytest
from Pynite import FEModel3D

from tests.oracles import structure_of


@pytest.mark.parametrize(("example", "gone"), [("jacket", []), ("jacket", [12]), ("tower", []), ("tower", [1, 19, 40])])
def test_agrees_with_pynite(example, gone):
    truss, loads = structure_of(example)
    model, pad = FEModel3D(), 3 - truss.nodes.shape[1]
    for i, (place, free, force) in enumerate(
        zip(truss.nodes, truss.free, truss.nodal_forces(loads, 1)[0], strict=True)
    ):
        model.add_node(f"n{i}", *place, *[0] * pad)
        model.def_support(f"n{i}", *map(bool, ~free), *[True] * (3 + pad))
        for direction, own in zip(("FX", "FY", "FZ"), force, strict=False):
            model.add_node_load(f"n{i}", direction, own)
    holding = [i for i in range(len(truss.members)) if i not in gone]
    for i in holding:
        model.add_spring(f"m{i}", *(f"n{end}" for end in truss.members[i]), truss.axial_stiffness[i] / truss.lengths[i])
    model.analyze_linear()
    ours = truss.respond(np.isin([range(len(truss.members))], gone), loads)
    theirs = [-np.ravel(model.springs[f"m{i}"].axial("Combo 1"))[0] for i in holding]
    assert ours.forces[0, holding] == pytest.approx(theirs, rel=1e-6, abs=1)
    moves = [np.linalg.norm([n.DX["Combo 1"], n.DY["Combo 1"], n.DZ["Combo 1"]]) for n in model.nodes.values()]
    assert ours.offset[0] == pytest.approx(max(moves), rel=1e-6)
