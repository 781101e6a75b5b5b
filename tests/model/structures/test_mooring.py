import numpy as np
import pytest

import bnrel
from bnrel.physics.mooring.mooring import Mooring
from tests.oracles import lognormal
from tests.readers.test_mooring_dialects import CHAIN, PLAIN, moordyn

WITH_CABLE = (
    PLAIN.replace(CHAIN, CHAIN + "cable 0.14 36 2e8\n")
    .replace("--- LINES", "7 Fixed 300 0 -200 0 0 0 0\n8 Free 150 0 -180 0 0 0 0\n9 Coupled 9 0 -14 0 0 0 0\n--- LINES")
    .replace("--- OPTIONS", "4 cable 7 8 200 9\n5 cable 8 9 230 9\n--- OPTIONS")
)
LOAD = {"force": "1.5 MN", "heading": "70 deg"}
R4 = {"grade": "R4", "diameter": "120 mm", "cov": 0.1}


@pytest.fixture
def from_file(tmp_path):
    def model(text, **entries):
        (tmp_path / "lines.dat").write_text(text)
        return bnrel.Model(structure={"type": "mooring", "moordyn": tmp_path / "lines.dat", "load": LOAD, **entries})

    return model


def own(line_type=None, load=LOAD, length=820, **group):
    group = {"headings": ["180 deg", "300 deg", "60 deg"], "anchor": {"radius": 800}} | group
    lines = [{"fairlead": {"radius": 50, "depth": 14}, "segments": [{"type": "chain", "length": length}]} | group]
    types = {"chain": line_type or {"chain": R4}}
    return bnrel.Model(structure={"type": "mooring", "depth": 200, "line_types": types, "lines": lines, "load": load})


def test_a_diameter_gives_the_weight_and_stiffness_of_a_catalogue(from_file):
    """The file's chain is NREL's studless one of 120 mm."""
    assert bnrel.solve(own()).demands == pytest.approx(bnrel.solve(from_file(PLAIN)).demands, rel=0.01)
    thicker = {"chain": R4 | {"diameter": "130 mm"}}
    held, following = (
        from_file(PLAIN, line_types={"chain": {"chain": thicker["chain"] | more}})
        for more in ({}, {"link": "studless"})
    )
    assert bnrel.solve(held).demands == bnrel.solve(from_file(PLAIN)).demands
    assert bnrel.solve(following).demands == pytest.approx(bnrel.solve(own(thicker)).demands, rel=1e-4)


@pytest.mark.filterwarnings("ignore:no failure was ever seen")
def test_a_held_weight_is_warned_of():
    entry, quick = "structure.line_types.chain.chain.diameter", {"target_error": 0.2}
    held = own({"chain": R4, "wet_weight": 2450})
    with pytest.warns(bnrel.BnrelWarning, match="diameter of chain varies, but"):
        bnrel.sweep(held, entry, ["120 mm", "115 mm"], quick)
    with pytest.warns(bnrel.BnrelWarning, match="weighs 2450 N/m, but"):
        bnrel.solve(held, {entry: "80 mm"})
    assert len(bnrel.sweep(own(), entry, ["120 mm", "115 mm"], quick)) == 2


def test_a_turret_s_offset_is_that_of_a_vessel_that_cannot_swing():
    def model(x, **more):
        segments = [{"type": "chain", "length": 820}]
        lines = [
            {"fairlead": {"position": [x, 0]}, "anchor": {"position": [x + at.real, at.imag]}, "segments": segments}
            for at in 750 * np.exp(2j * np.pi * np.arange(3) / 3)
        ]
        return own().replace({"structure.lines": lines, **more})

    expected = bnrel.solve(model(0)).offset
    assert bnrel.solve(model(100, **{"structure.offset_at": [100, 0]})).offset == pytest.approx(expected)
    with pytest.warns(bnrel.BnrelWarning, match=r"offset_at: \[100 m, 0 m\]"):
        assert bnrel.solve(model(100)).offset > 2 * expected


def test_the_point_of_the_offset_is_in_the_frame_of_a_turned_body(from_file):
    turned = moordyn(0, "Body1", "1 Coupled 0 0 0 0 0 90\n")
    assert from_file(turned, offset_at=[10, 0])._checked.problem.structure.assembly.solver.offset_at == pytest.approx(
        10j
    )


def test_anchors_at_other_depths_are_warned_of(from_file):
    with pytest.warns(bnrel.BnrelWarning, match="each gets a flat seabed"):
        bnrel.solve(own(anchor={"radius": 800, "depth": 230}))
    with pytest.warns(bnrel.BnrelWarning, match="from 190 to 200 m .* hangs clear"):
        bnrel.solve(from_file(PLAIN.replace("-800.0000 0.0000 -200.0", "-865 0 -190")), at=(0, 0))
    stray = PLAIN.replace("200 depth", "").replace("--- LINES", "7 Free 0 0 -270 0 0 0 0\n--- LINES")
    assert "flat at 270 m" in from_file(stray)._checked.problem.warnings[0]


@pytest.mark.parametrize("cables", [["line_5"], ["CABLE"]])
def test_a_cable_is_left_out_or_warned_of(from_file, cables):
    assert bnrel.solve(from_file(WITH_CABLE, cables=cables)) == bnrel.solve(from_file(PLAIN))
    assert "line_5" in bnrel.solve(from_file(WITH_CABLE, cables=[])).demands
    with pytest.warns(bnrel.BnrelWarning, match=r"cables: \[line_5\]"):
        bnrel.solve(from_file(WITH_CABLE))


def test_a_change_is_the_same_as_editing_the_file(from_file):
    edited = WITH_CABLE.replace("2 chain 3 4 820", "2 wire 3 4 790").replace("7 8 200", "7 8 190")
    edited = edited.replace(CHAIN, CHAIN + "wire 0 50 7e8\n")
    changes = {"line_2": {"type": "wire", "length": 790}, "line_5_segment_2": {"length": 190}}
    types = {"wire": {"wet_weight": 50 * 9.81, "axial_stiffness": 7e8}}
    changed = bnrel.solve(from_file(WITH_CABLE, cables=[], changes=changes, line_types=types))
    assert changed.demands == pytest.approx(bnrel.solve(from_file(edited, cables=[])).demands)


def test_one_line_and_one_anchor_get_capacities_of_their_own(from_file):
    changes = {"line_2": {"capacity": lognormal(2e6, 0.1)}, "line_3_anchor": {"capacity": lognormal(3e6, 0.1)}}
    problem = from_file(
        PLAIN, changes=changes, line_types={"chain": {"capacity": lognormal(9e6, 0.1)}}
    )._checked.problem
    means = {each.name: each.capacity.parameters["mean"].value for each in problem.strengths}
    assert means == {"line_1_segment_1": 9e6, "line_2_segment_1": 2e6, "line_3_segment_1": 9e6, "line_3_anchor": 3e6}


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ({"changes": {"line_5": {"length": 9}}}, "2 segments; name one from the top, such as line_5_segment_1"),
        ({"changes": {"line_4": {"length": 9}}}, "unknown line, segment or anchor 'line_4'"),
        ({"changes": {"line_1": {"type": "chian"}}}, "did you mean 'chain'"),
        ({"changes": {"line_1_anchor": {"length": 9}}}, "only a capacity"),
        ({"changes": {"line_1": {"length": 9}, "line_1_segment_1": {"length": 8}}}, "give only one"),
        ({"line_types": {"chain": {}, "Chain": {}}}, "duplicate line type"),
        ({"cables": ["chain", "cable"]}, "leave no mooring"),
        ({"cables": ["cabel"]}, "did you mean 'cable'"),
    ],
)
def test_wrong_changes_are_named(from_file, entries, message):
    with pytest.raises(bnrel.InputError, match=message):
        from_file(WITH_CABLE, **entries)


def test_a_line_that_is_too_short():
    with pytest.raises(bnrel.InputError, match=r"too short .* 82 m in all, and the seabed is 186 m"):
        own(length=82, anchor=None, pretension="1 MN")
    assert "line_1 is too short" in own(length=82)._checked.problem.warnings[0]


def test_too_many_lines_are_refused():
    with pytest.raises(bnrel.InputError, match="limit of 1,000"):
        own(headings=["0 deg"] * 1001)


def test_a_solver_s_failure_names_the_load_and_the_losses(monkeypatch):
    def respond(self, lost, loads, capacities=None, solve=Mooring.respond):
        if (loads["force"] > 3e6).any():
            raise bnrel.SolverError("no equilibrium was found")
        return solve(self, lost, loads)

    monkeypatch.setattr(Mooring, "respond", respond)
    model = own(load={"force": lognormal("2 MN", 0.3), "heading": "170 deg"})
    message = r"no equilibrium was found; that is under force [\d.]+ kN, heading 170 deg, with line_2 .*lost"
    with pytest.raises(bnrel.SolverError, match=message):
        bnrel.compile(model, {"structure.removed": ["line_2"]})
