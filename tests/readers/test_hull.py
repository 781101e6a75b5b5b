import netCDF4
import numpy as np
import pytest

import bnrel
from bnrel.physics.sea.headings import turns
from bnrel.physics.sea.hydrodynamics import arm_matrix
from bnrel.readers.hull import sense
from bnrel.readers.hull.capytaine import read_capytaine
from bnrel.readers.hull.raos import read_raos
from bnrel.readers.hull.wamit import ENDINGS, Conventions, read_wamit

STEM = bnrel.example("volturnus_sea").with_name("volturnus_hull")
RHO, G = 1025.0, 9.81


def read(stem, **conventions):
    files = {ending: path for ending in ENDINGS if (path := stem.with_suffix(ending)).exists()}
    return read_wamit(files.get, Conventions(RHO, **conventions))


def rewritten(folder, change):
    """The shipped files, with each one's text changed."""
    for ending in (".1", ".3", ".8", ".hst"):
        (folder / f"hull{ending}").write_text(change(ending, STEM.with_suffix(ending).read_text()))
    return folder / "hull"


def with_numbers(change):
    def as_text(ending, text):
        rows = np.loadtxt(text.splitlines())
        change(ending, rows)
        return "\n".join(" ".join(f"{number:.7e}" for number in row) for row in rows)

    return as_text


def assert_same(hull, other):
    for name in ("added_mass", "damping", "restoring"):
        assert getattr(hull, name) == pytest.approx(getattr(other, name), rel=1e-4, abs=10)
    assert hull.excitation.values == pytest.approx(other.excitation.values, rel=1e-4, abs=1)
    assert hull.drift.values == pytest.approx(other.drift.values, rel=1e-4, abs=1)


@pytest.fixture(scope="module")
def hull():
    return read(STEM)


def test_the_shipped_hull_keeps_to_what_any_must(hull):
    assert sense.doubts(hull, RHO) == []
    assert sense.mismatch(hull, RHO) < 1.15
    waterplane = np.pi * (3 * 6.25**2 + 5**2)
    assert hull.restoring[0, 0] == pytest.approx(RHO * G * waterplane, rel=0.015)
    surge, _, heave, *_ = hull.excitation.values[0, 0]
    assert (np.angle(surge), np.angle(heave)) == pytest.approx((np.pi / 2, 0), abs=0.02)  # it goes with the water


def test_a_length_scale_and_titles(hull, tmp_path):
    def scaled(ending, rows):
        rotations = (rows[:, {".1": [1, 2], ".3": [2], ".8": [3], ".hst": [0, 1]}[ending]] > 3).sum(1)
        columns, power = {".1": ([3, 4], 3), ".3": ([3, 5, 6], 2), ".8": ([4, 6, 7], 1), ".hst": ([2], 2)}[ending]
        rows[:, columns] /= 10.0 ** (power + rotations[:, None])

    stem = rewritten(
        tmp_path, lambda *file: "WAMIT Numeric Output -- Filename x.1  3-Jan-2020\r\n" + with_numbers(scaled)(*file)
    )
    assert_same(read(stem, length_scale=10), hull)
    with pytest.raises(bnrel.InputError, match="check length_scale"):
        read(stem)

    def by_wave_number(ending, rows):
        scaled(ending, rows)
        rows[:, 0] = rows[:, 0] if ending == ".hst" else 10 * (2 * np.pi / rows[:, 0]) ** 2 / G

    stem = rewritten(tmp_path, with_numbers(by_wave_number))
    assert_same(read(stem, length_scale=10, first_column="wave_number"), hull)


@pytest.mark.parametrize("scale", [0.3048, 0.5, 1, 2])
def test_with_headings_all_round_a_scale_that_is_twice_off_shows(scale):
    whole = read(STEM, length_scale=scale).completed(turns(3))
    assert any("check the scale" in doubt for doubt in sense.doubts(whole, RHO)) == (scale != 1)


@pytest.mark.parametrize(("meaning", "of_frequency"), [("wave_number", lambda w: w**2 / G), ("frequency", lambda w: w)])
def test_a_first_column_that_is_no_period_is_found_out(hull, tmp_path, meaning, of_frequency):
    def changed(ending, rows):
        rows[:, 0] = rows[:, 0] if ending == ".hst" else of_frequency(2 * np.pi / rows[:, 0])

    stem = rewritten(tmp_path, with_numbers(changed))
    with pytest.raises(bnrel.InputError, match=f"first_column: {meaning}"):
        read(stem)
    assert_same(read(stem, first_column=meaning), hull)


@pytest.mark.parametrize(
    ("ending", "change", "message"),
    [
        (".3", lambda text: "\n".join(text.splitlines()[:-12]), "has nothing for 3.491 s at 45 deg"),
        (".3", lambda text: text[:-12], "expected 7 numbers"),
        (".3", lambda text: text + "3.4907 60 1 5 0 5 0", "a later line gives this another value"),
        (".3", lambda text: text + "9 0 1 5e5 0 5 0", "not a modulus"),
        (".1", lambda text: text + "9 7 7 1 1", "only one rigid body"),
        (".1", lambda text: text + "9 1 1 NaN 1", "'NaN' is not a number"),
        (".1", lambda text: text.replace(".", ","), "decimal point"),
        (".1", lambda text: "", "expected rows of 5 numbers"),
    ],
)
def test_a_faulty_file_is_refused(tmp_path, ending, change, message):
    with pytest.raises(bnrel.InputError, match=f"{ending}: .*{message}"):
        read(rewritten(tmp_path, lambda own, text: change(text) if own == ending else text))


def test_one_triangle_of_a_qtf_gives_the_other(tmp_path):
    stem = rewritten(tmp_path, lambda ending, text: text)
    stem.with_suffix(".8").unlink()
    rows = [f"{a} {b} 0 0 1 {np.hypot(a, a - b)} 0 {a} {a - b}" for a in (6, 8, 12) for b in (6, 8, 12) if a <= b]
    stem.with_suffix(".12d").write_text("\n".join(rows))
    assert read(stem).drift.values[0, :, :, 0] / (RHO * G) == pytest.approx(
        np.array([[12, 8 + 4j, 6 + 6j], [8 - 4j, 8, 6 + 2j], [6 - 6j, 6 - 2j, 6]])
    )


def test_the_shipped_hull_is_the_published_one(hull, shared):
    theirs = read(shared / "data/wamit/volturnus")
    band, headings = slice(5, 18), np.radians([0.0, 30])  # 0.3 to 0.9 rad/s
    assert hull.frequencies[band] == pytest.approx(theirs.excitation.frequencies[band], rel=1e-3)
    for ours, wamit in zip(*(each.excitation.at(headings)[1, band].T for each in (hull, theirs)), strict=True):
        assert np.linalg.norm(ours - wamit) < 0.06 * np.linalg.norm(wamit)
    assert hull.added_mass[0].diagonal() == pytest.approx(theirs.added_mass[1].diagonal(), rel=0.06)
    assert len(theirs.completed([]).drift.headings) == 3  # the hull's symmetry shows in its excitation
    with pytest.raises(bnrel.InputError, match="first_column: wave_number"):
        read(shared / "data/wamit/Buoy")


def write_capytaine(path, hull, centre, tells_centre=True):
    """As Capytaine would have it, about another point, with the motions in another order."""
    back = np.linalg.inv(np.vstack([arm_matrix(centre), np.eye(3, 6, 3)]))
    order, excitation = [2, 0, 1, 5, 4, 3], hull.excitation
    forces = (excitation.at(excitation.headings) @ back).conj()[..., order].transpose(1, 0, 2)
    with netCDF4.Dataset(path, "w") as file:

        def add(name, dimensions, values, kind=float):
            for dimension, size in zip(dimensions, np.shape(values), strict=True):
                if dimension not in file.dimensions:
                    file.createDimension(dimension, size)
            file.createVariable(name, kind, dimensions)[...] = values

        add("omega", ["period"], hull.frequencies)
        add("wave_direction", ["wave_direction"], excitation.headings)
        for name in ("influenced_dof", "radiating_dof"):
            add(name, [name], np.array(["Heave", "Surge", "Sway", "Yaw", "Pitch", "Roll"], object), str)
        for name, values in (("added_mass", hull.added_mass), ("radiation_damping", hull.damping)):
            add(
                name,
                ["period", "radiating_dof", "influenced_dof"],
                (back.T @ values @ back)[:, order][..., order].swapaxes(1, 2),
            )
        add(
            "excitation_force",
            ["complex", "period", "wave_direction", "influenced_dof"],
            np.array([forces.real, forces.imag]),
        )
        if tells_centre:
            add("rotation_center", ["space_coordinate"], centre)


def test_capytaines_file_is_moved_to_the_origin(hull, tmp_path):
    centre = np.array([2.0, 0, -9])
    write_capytaine(tmp_path / "new.nc", hull, centre)
    write_capytaine(tmp_path / "old.nc", hull, centre, tells_centre=False)
    for found in (read_capytaine(tmp_path / "new.nc", None), read_capytaine(tmp_path / "old.nc", centre)):
        assert found.added_mass == pytest.approx(hull.added_mass, abs=1)
        assert found.excitation.values == pytest.approx(hull.excitation.values, abs=1)
    with pytest.raises(bnrel.InputError, match="give rotation_centre"):
        read_capytaine(tmp_path / "old.nc", None)
    with pytest.raises(bnrel.InputError, match="not a NetCDF file"):
        read_capytaine(STEM.with_suffix(".1"), None)


@pytest.mark.parametrize(
    "text",
    [
        "frequency [rad/s],surge [m/m],surge phase [deg],pitch [deg/m],pitch phase [deg]\n0.5,1,90,2,0\n1,3,180,4,-90",
        "RAOs\nPeriod (s);Pitch amp (rad/m);Pitch_phase (rad);Surge;Surge phase (°)\n"
        "6,283185;0,0698132;-1,570796;3;180\n12,56637;0,0349066;0;1;90",
        "frequency\tsurge\tsurge phase\tpitch\tpitch phase\n"
        "Hz\tm/m\tdeg\tdeg/m\tdeg\n.0795775\t1\t90\t2\t0\n.159155\t3\t180\t4\t270",
    ],
)
def test_a_table_of_raos_however_it_is_written(tmp_path, text):
    (tmp_path / "rao.csv").write_text(text, encoding="utf-8")
    headings, frequencies, values, _ = read_raos(tmp_path / "rao.csv")
    assert (headings, frequencies) == (None, pytest.approx([0.5, 1], rel=1e-5))
    assert values[0] == pytest.approx(
        np.array([[1j, 0, 0, 0, np.radians(2), 0], [-3, 0, 0, 0, -1j * np.radians(4), 0]]), abs=1e-5
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("frequency,surge,surge phase [deg]\n1,1,0\n2,1,0", r"frequency: its unit must be \[rad/s\]"),
        ("period [s],surge\n1,1\n2,1", "both an amplitude and a phase"),
        ("period [s],pitch,pitch phase [deg]\n1,1,0\n2,1,0", "pitch: its unit must be"),
        ("period [s],surge,surge phase [deg]\n1,1,0\n1,2,0\n2,1,0", "stands twice"),
        ("period [s],surge,surge phase [deg]\n1,1,0\n2,,0", "line 3: a cell is empty"),
        ("period [s],surg,surge phase [deg]\n1,1,0\n2,1,0", "did you mean 'surge'"),
    ],
)
def test_a_faulty_table_of_raos_is_refused(tmp_path, text, message):
    (tmp_path / "rao.csv").write_text(text)
    with pytest.raises(bnrel.InputError, match=message):
        read_raos(tmp_path / "rao.csv")
