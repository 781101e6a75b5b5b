import random

import moorpy
import numpy as np
import pytest

import bnrel
from bnrel.readers.mooring.files import parse_layout
from tests.oracles import lognormal

TYPES = """--------------------- MoorDyn Input File ---
A test mooring
---------------------- LINE TYPES -----------
Name Diam Mass/m EA BA EI Cd Ca CdAx CaAx
(-) (m) (kg/m) (N) (-) (-) (-) (-) (-) (-)
chain 0.2 250.0 1.0e9 -1 0 1 1 0 0
rope 0.15 25.0 6.0e7 -1 0 1 1 0 0
"""
CLUMPED = f"""{TYPES}---------------------- POINTS -----
ID Attachment X Y Z Mass Volume CdA Ca
(#) (-) (m) (m) (m) (kg) (m^3) (m^2) (-)
1 Fixed -600.0 0.0 -150.0 0 0 0 0
2 Free -250.0 0.0 -110.0 1000 20 0 0
3 Free -120.0 0.0 -80.0 9000 0 0 0
4 Vessel -20.0 0.0 -10.0 0 0 0 0
---------------------- LINES ------
ID LineType AttachA AttachB UnstrLen NumSegs Outputs
(#) (-) (#) (#) (m) (-) (-)
1 chain 1 2 370.0 20 -
2 rope 2 3 120.0 20 -
3 rope 3 4 115.0 20 -
---------------------- OPTIONS ----
150 depth
------------------------- need this line ---
"""


def bridled():
    points, lines = [], []
    for leg in range(3):
        for kind, radius, angle, z in (
            ("Fixed", 420, 0, -120),
            ("Free", 55, 0, -45),
            ("Vessel", 9, 0.9, -20),
            ("Vessel", 9, -0.9, -20),
        ):
            place = radius * np.exp(1j * (2 * np.pi * leg / 3 + angle))
            points.append(f"{len(points) + 1} {kind} {place.real:.3f} {place.imag:.3f} {z} 0 0 0 0")
        for kind, a, b, length in (("rope", 2, 3, 55), ("rope", 2, 4, 55), ("chain", 1, 2, 382)):
            lines.append(f"{len(lines) + 1} {kind} {4 * leg + a} {4 * leg + b} {length} 10 -")
    tables = [("POINTS", points), ("LINES", lines)]
    body = "".join(f"---------- {name} ---\nnames\n(units)\n" + "\n".join(rows) + "\n" for name, rows in tables)
    return f"{TYPES}{body}---------- OPTIONS ---\n120 depth\n---------- need this line ---\n"


@pytest.fixture
def written(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "lines.dat").write_bytes(text.encode(encoding))
        return tmp_path / "lines.dat"

    return write


@pytest.mark.parametrize("text", [CLUMPED, bridled()], ids=["clumped", "bridled"])
@pytest.mark.parametrize("at", [(0, 0), (9, -4)])
def test_a_held_vessel_agrees_with_moorpy(written, text, at):
    system = moorpy.System(file=str(written(text)))
    for point in system.pointList:
        point.r = point.r + (point.type == -1) * np.array([*at, 0.0])
    system.initialize()
    system.solveEquilibrium(tol=1e-5)
    for name, tension in bnrel.solve(written(text), at=at).demands.items():
        assert tension == pytest.approx(system.lineList[int(name[5:]) - 1].TB, rel=2e-3)


def test_a_bridle_with_one_arm_gone_is_a_plain_line(written):
    load = {"structure.load": {"force": "900 kN", "heading": "200 deg", "surge": 2}}
    arms = bnrel.solve(written(bridled()), load | {"structure.removed": ["line_2", "line_5", "line_8"]})
    plain = "\n".join(row for row in bridled().split("\n") if not row.startswith(("2 rope", "5 rope", "8 rope")))
    lines = bnrel.solve(written(plain), load)
    assert arms.offset == pytest.approx(lines.offset, rel=1e-4)
    assert {name: arms.demands[name] for name in lines.demands} == pytest.approx(lines.demands, rel=1e-4)


def test_a_bridled_mooring_compiles(written):
    types = {
        "chain": {"chain": {"grade": "R3", "diameter": "110 mm", "cov": 0.1}},
        "ROPE": {"capacity": lognormal(2e6, 0.2)},
    }
    changes = {
        "structure.line_types": types,
        "structure.load": {"force": 1.2e6},
        "structure.fails_when": {"offset": 150},
    }
    model = bnrel.Model.read(written(bridled()), changes | {"structure.rule": "prm", "structure.fails_when.failed": 3})
    assert model._checked.problem.strengths[2].capacity.law({}).value(np.zeros(())) == pytest.approx(
        0.0223e3 * 110**2 * 35.2 / np.sqrt(1.01)
    )
    assert 0 < bnrel.compile(model).failure().probability < 0.5


def test_dialects_and_ways_of_saving_give_the_same(written):
    expected = bnrel.solve(written(CLUMPED), at=(5, 0)).demands
    first = (
        CLUMPED.replace("POINTS", "CONNECTION PROPERTIES").replace(" 0 0\n", " 0 0 0 0 0\n").replace("Free", "Connect")
    )
    for new, old in (
        ("1 2 370.0 20", "370.0 20 1 2"),
        ("2 3 120.0 20", "120.0 20 2 3"),
        ("3 4 115.0 20", "115.0 20 3 4"),
    ):
        first = first.replace(new, old)
    on_a_body = CLUMPED.replace("Vessel -20.0 0.0 -10.0", "Body1 0 15 -4").replace(
        "---------------------- POINTS", "--- BODIES ---\n1 Coupled -5 0 -6 0 0 90\n--- POINTS"
    )
    others = [
        CLUMPED.upper(),
        CLUMPED.replace("\n", "\r\n\r\n"),
        CLUMPED.replace("150 depth", ""),
        CLUMPED.replace("rope 2 3", "rope 3 2"),
    ]
    for text, encoding in [(first, "utf-16"), (on_a_body, "utf-8-sig"), *((other, "cp1252") for other in others)]:
        assert bnrel.solve(written(text, encoding), at=(5, 0)).demands == pytest.approx(expected)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Free -120.0 0.0 -80.0 9000 0 0 0\n4 Vessel", "Turbine1 0 0 0 0 0 0 0\n4 Turbine2", "several turbines"),
        (
            "3 rope 3 4 115.0 20 -",
            "3 rope 3 R1B 115.0 20 -\n--- RODS ---\n1 pile Free 0 0 0 0 0 1 2 -",
            "on a rod only",
        ),
        ("---------------------- POINTS", "--- EXTERNAL LOADS ---\n1 Point2 3 10 0\n--- POINTS", "section EXTERNAL"),
        ("4 Vessel", "4 Body1", "there is no body 1"),
        ("1.0e9", "curve.dat", "nonlinear stiffness"),
        ("0.2 250.0", "0,2 250,0", "line 6: '0,2' is not a number"),
        ("1 chain", "1 chian", "did you mean 'chain'"),
        ("3 rope 3 4", "3 rope 3 7", "no point 7"),
        ("1 Fixed", "1 Free", "does not lead to an anchor"),
        ("150 depth", "100 depth", "below the seabed"),
        ("150 depth", "map.txt WtrDpth", "the seabed's file map.txt: cannot be read"),
    ],
)
def test_what_is_not_supported_is_refused_by_name(written, old, new, message):
    with pytest.raises(bnrel.InputError, match=message):
        bnrel.solve(written(CLUMPED.replace(old, new)))


def test_a_vertical_tendon_is_warned_of(written):
    tendon = f"{TYPES}--- POINTS ---\n1 Fixed 0 0 -150 0 0 0 0\n2 Vessel 0 0 -10 0 0 0 0\n"
    tendon += "--- LINES ---\n1 chain 1 2 139.7 9 -"
    with pytest.warns(bnrel.BnrelWarning, match="heave"):
        bnrel.solve(written(tendon))


def test_damaged_files_are_read_or_refused():
    rng, refused = random.Random(0), 0
    for _ in range(1500):
        words = CLUMPED.split(" ")
        for _ in range(rng.randint(1, 3)):
            words[rng.randrange(len(words))] = rng.choice(
                ["", "\n", "-1", "1e999", "x", "---", "#", "0.5", "|", "Body1", "9" * 5000, "²", rng.choice(words)]
            )
        try:
            parse_layout(" ".join(words))
        except bnrel.InputError:
            refused += 1
    assert 300 < refused < 1400


def test_the_showpiece_has_the_published_mooring(shared):
    published = bnrel.solve(shared / "data/moordyn/volturnus_v2.dat", at=(10, 3))
    assert bnrel.solve(bnrel.example("volturnus"), at=(10, 3)).demands == pytest.approx(published.demands, rel=1e-3)
