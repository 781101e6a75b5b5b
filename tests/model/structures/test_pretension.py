import numpy as np
import pytest
from scipy import stats

import bnrel
from tests.oracles import normal

CHAIN = {"wet_weight": 2450, "axial_stiffness": 1.23e9, "capacity": "1300 kN"}
PLACED = {"anchor": {"radius": 750}}


def spread(pretension, group=None, variables=None, **entries):
    lines = {"headings": ["0 deg", "120 deg", "240 deg"], "segments": [{"type": "chain", "length": 820}]}
    mooring = {"type": "mooring", "depth": 200, "line_types": {"chain": CHAIN}, "load": {}, "fails_when": {"failed": 1}}
    lines = [lines | {"pretension": pretension} | (group or {})]
    return bnrel.Model(variables=variables or {}, structure=mooring | {"lines": lines} | entries)


@pytest.mark.parametrize("group", [{}, PLACED])
def test_each_line_gets_its_own_pretension(group):
    model = spread("1000 kN", group, changes={"line_2": {"pretension": "1200 kN"}})
    assert list(bnrel.solve(model, at=(0, 0)).demands.values()) == pytest.approx([1e6, 1.2e6, 1e6], rel=1e-5)


@pytest.mark.parametrize("group", [{}, PLACED])
def test_a_common_random_pretension_breaks_the_lines_by_its_own_tail(group):
    model = spread("tensioned", group, {"tensioned": normal("1000 kN", "80 kN")})
    assert bnrel.compile(model).failure().probability == pytest.approx(stats.norm.sf(300 / 80), rel=0.03)


@pytest.mark.parametrize("group", [{}, PLACED])
def test_a_drawn_pretension_is_the_same_as_a_stated_one(group):
    load, own = {"force": "600 kN", "heading": "40 deg", "surge": "3 m"}, {"line_3": {"pretension": "750 kN"}}
    stated = bnrel.solve(spread("1000 kN", group, load=load, changes=own))
    problem = spread(normal("1000 kN", "80 kN"), group, load=load)._checked.problem
    values = problem.medians({}) | {"line_3_pretension": 750e3}
    loads = {name: np.full(1, load(values)) for name, load in problem.structure.loads.items()}
    response = problem.structure.assembly.solver.respond(np.zeros((1, 3), bool), loads)
    assert response.forces[0] == pytest.approx(list(stated.demands.values()), rel=1e-3)


def test_a_changed_length_overrules_the_group_s_pretension():
    tensions = bnrel.solve(spread("1000 kN", PLACED, changes={"line_2": {"length": 900}}), at=(0, 0)).demands
    assert tensions["line_1"] == pytest.approx(1e6, rel=1e-5) and tensions["line_2"] < 0.7e6
    with pytest.raises(bnrel.InputError, match="give only one"):
        spread("1000 kN", PLACED, changes={"line_2": {"length": 900, "pretension": "900 kN"}})


def test_a_sweep_over_a_length_that_the_pretension_sets_is_warned_of():
    model = spread("1000 kN", PLACED, load={"force": normal("400 kN", "100 kN")})
    with pytest.warns(bnrel.BnrelWarning, match="makes no difference"):
        bnrel.sweep(model, "structure.lines.0.segments.0.length", ["820 m", "840 m"], {"target_error": 0.1})
