from dataclasses import replace

import numpy as np
import pytest

from benchmarks.peers import KNOWN_PRETENSION, SEMI, MoorPyMooring, solver_of
from benchmarks.random_moorings import KINDS
from bnrel.physics.mooring.parts import Segment, Sphere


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
    mooring = solver_of(example, {"structure.lines.0.fairlead.depth": 10})
    gone = np.isin([range(len(mooring.lines))], lost)
    loads = {"force": np.array([force]), "heading": np.array([heading]), "surge": np.zeros(1)}
    ours, theirs = mooring.respond(gone, loads), MoorPyMooring(mooring).respond(gone, loads)
    assert ours.offset == pytest.approx(theirs.offset, rel=2e-3)
    assert ours.forces == pytest.approx(theirs.forces, rel=2e-3)


def assert_same(mooring, lost, force, heading, height):
    """Within 0.2% of the greatest tension, and of the greatest move and turn."""
    gone = np.isin([range(len(mooring.lines))], lost)
    loads = {"force": force, "heading": heading, "height": height, "surge": 0.0}
    loads = {name: np.array([value], float) for name, value in loads.items()}
    ours, theirs = mooring.loaded(gone, loads), MoorPyMooring(mooring, 1e-5).respond(gone, loads)
    assert ours.tensions == pytest.approx(theirs.forces, abs=2e-3 * theirs.forces.max())
    for own, other in zip(
        *(np.split(np.ravel(each), 2) for each in (list(ours.position.values()), theirs.readings["position"])),
        strict=True,
    ):
        assert own == pytest.approx(other, abs=2e-3 * np.abs(other).max() + 1e-5)


@pytest.mark.parametrize(
    ("example", "changes", "lost", "force", "height"),
    [
        ("tlp", KNOWN_PRETENSION, [], 1.2e6, 90),
        ("tlp", KNOWN_PRETENSION, [4], 1.2e6, 90),
        ("tlp", KNOWN_PRETENSION, [4, 6], 0.6e6, 90),
        ("spar", {}, [], 1.5e6, 50),
        ("spar", {}, [0], 1e6, 50),
        ("spar", {"structure.vessel": None, "structure.fails_when": {}}, [], 1.5e6, 0),
        ("volturnus", {"structure.vessel": SEMI}, [], 2.4e6, 150),
        ("volturnus", {"structure.vessel": SEMI | {"centre_of_gravity": [0.3, -0.2, -1.5]}}, [1], 2e6, 150),
        (
            "volturnus",
            {"structure.vessel": SEMI, "structure.slope": {"angle": "3 deg", "heading": "40 deg"}},
            [],
            2e6,
            150,
        ),
    ],
)
def test_six_degrees_agree_with_moorpy(example, changes, lost, force, height):
    assert_same(solver_of(example, changes), lost, force, 0.5, height)


def sinking(mooring):
    """With only what MoorPy solves alike: linear lines that sink, with no friction, buoy or clump."""
    lines = [
        replace(
            line,
            segments=tuple(Segment(s.length, max(abs(s.wet_weight), 10), s.axial_stiffness) for s in line.segments),
        )
        for line in mooring.lines
    ]
    return replace(mooring, lines=tuple(lines), junctions=tuple(j._replace(sphere=Sphere()) for j in mooring.junctions))


# The first seeds with a level seabed and three lines or more on which MoorPy converges.
SEEDS = {"spread": [2, 4, 10, 14], "tension legs": [2, 3, 4, 5, 7, 9, 10, 11], "bridles": [3, 5, 11, 13, 14, 17]}


@pytest.mark.parametrize(("kind", "seed"), [(kind, seed) for kind, seeds in SEEDS.items() for seed in seeds])
def test_random_moorings_agree_with_moorpy(kind, seed):
    rng = np.random.default_rng(seed)
    mooring = sinking(KINDS[kind](rng))
    assert_same(mooring, [], 0.3 * mooring.at_rest.tensions.max(), rng.uniform(0, 7), 10)
