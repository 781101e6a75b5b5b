"""The files that a MoorDyn file names, and the columns that describe synthetic rope."""

import numpy as np
import pytest

import bnrel
from bnrel.readers.mooring.bathymetry import parse_grid
from bnrel.readers.mooring.curves import parse_curve
from tests.readers.test_mooring_dialects import PLAIN, TURNS

CURVE = "--- Rope ---\nStrain Tension\n(-) (N)\n0 0\n0.001 1e6\n0.004 8e6\n"
LOAD = {"force": "2.5 MN", "heading": "20 deg"}
HULL = {"mass": "20000 t", "centre_of_gravity": "-2 m", "waterplane_area": "440 m^2", "metacentre": "11 m"}
X, Y = [-1000, 0, 1000], [-900, 900]


def plane(x, y):
    return 200 + 0.03 * x - 0.04 * y


def fortran_grid(depth):
    rows = "".join(f"{y} {' '.join(str(depth(x, y)) for x in X)}\n" for y in Y)
    return f"--- MoorPy Bathymetry Input File ---\nnGridX 3\nnGridY 2\n -1000 0 1000\n{rows}"


def listed_grid(depth):
    return "3 2\n-1000 0 1000\n-900 900\n" + "".join(f"{x} {y} {-depth(x, y)}\n" for x in X for y in Y)


@pytest.fixture
def solved(tmp_path):
    def solve(text, beside="", load=LOAD, **entries):
        (tmp_path / "lines.dat").write_text(text)
        (tmp_path / "beside.txt").write_text(beside)
        mooring = {"type": "mooring", "moordyn": tmp_path / "lines.dat", "load": load, **entries}
        return bnrel.solve(bnrel.Model(structure=mooring)).demands

    return solve


def test_a_curve_s_file_is_the_same_as_its_points(solved):
    from_file = solved(PLAIN.replace("1.23e9", "beside.txt"), CURVE)
    assert from_file == solved(PLAIN, line_types={"chain": {"tension_strain": [[0.001, "1 MN"], [0.004, "8 MN"]]}})
    assert from_file != pytest.approx(solved(PLAIN), rel=1e-3)
    assert solved(PLAIN.replace("1.23e9", "beside.txt"), "0.01 1.23e7") == pytest.approx(solved(PLAIN), rel=1e-4)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("(N)", "(kN)", r"says \(kN\)"),
        ("0.004", "4", "1 % is 0.01"),
        ("0.004", "0.001", "strains must rise"),
        ("8e6", "8e5", "tension must rise"),
        ("8e6", "", "line 6: expected a strain and a tension"),
        ("0 0", "0 5e4", "no tension without strain"),
    ],
)
def test_wrong_curves_are_refused(old, new, message):
    with pytest.raises(bnrel.InputError, match=message):
        parse_curve(CURVE.replace(old, new))


def test_a_file_s_dynamic_stiffness_meets_the_surge_of_a_hull(solved):
    dynamic, surging = PLAIN.replace("1.23e9", "1.23e9|3e9|40"), LOAD | {"surge": "8 m"}
    stated = {"chain": {"storm_stiffness": 3e9, "storm_stiffening": 40}}
    stiffened = solved(dynamic, load=surging, vessel=HULL)
    assert stiffened == solved(PLAIN, load=surging, vessel=HULL, line_types=stated)
    assert stiffened["line_1"] > 1.02 * solved(PLAIN, load=surging, vessel=HULL)["line_1"]
    with pytest.warns(bnrel.BnrelWarning, match="meets the surge with its static stiffness"):
        assert solved(dynamic, load=surging) == solved(PLAIN, load=surging)
    with pytest.raises(bnrel.InputError, match="less than the static"):
        solved(PLAIN, line_types={"chain": {"storm_stiffness": 3e6}})


@pytest.mark.parametrize("grid", [fortran_grid, listed_grid])
def test_a_plane_grid_is_the_same_as_a_slope(solved, grid):
    text = PLAIN
    for anchor in -800 * TURNS:
        place = f"{anchor.real:.4f} {anchor.imag:.4f}"
        text = text.replace(f"{place} -200.0", f"{place} {-plane(anchor.real, anchor.imag):.6f}")
    slope = {"angle": f"{np.arctan(0.05)} rad", "heading": f"{np.arctan2(-0.04, 0.03)} rad"}
    gridded = text.replace("200 depth", "beside.txt SeafloorFile")
    assert solved(gridded, grid(plane)) == pytest.approx(solved(text, slope=slope), rel=1e-5)
    with pytest.raises(bnrel.InputError, match="only a plane seabed"):
        solved(gridded, grid(lambda x, y: 200 + abs(x) / 20))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (fortran_grid(plane).replace("nGridY 2", "nGridY 3"), "there are 2 rows"),
        (fortran_grid(plane).replace("-1000 0", "0 -1000"), "must rise"),
        (listed_grid(plane).replace("\n0 900", "\n5 900"), "not on the grid"),
        (listed_grid(plane).rsplit("\n", 2)[0], "every point of the grid needs a depth"),
    ],
)
def test_wrong_grids_are_refused(text, message):
    with pytest.raises(bnrel.InputError, match=message):
        parse_grid(text)


def test_a_negative_mass_is_a_buoy(solved):
    def with_point(mass, volume):
        text = PLAIN.replace("--- LINES", f"7 Free -150 0 -100 {mass} {volume} 0 0\n--- LINES")
        return solved(text.replace("1 chain 1 2 820", "4 chain 1 7 700 20 -\n1 chain 7 2 120"))

    assert with_point(-20500, 0) == pytest.approx(with_point(0, 20))
    assert with_point(0, -20) == pytest.approx(with_point(20500, 0))
