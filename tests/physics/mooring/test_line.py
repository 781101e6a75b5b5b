from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from benchmarks.random_moorings import random_line, random_seabed
from bnrel.physics.mooring.mooring import Mooring
from bnrel.physics.mooring.parts import Line, Seabed, Segment, Sphere

# Awkward single lines, several with inputs from MoorPy's tests. Answers closed by quadrature. End A is the anchor.
CASES = pd.read_csv(Path(__file__).parents[2] / "data" / "catenaries.csv", index_col="name")
RIGID = 1e15


def one_line(segments, span, top_z, depth, bottom_z=None):
    line = Line(tuple(segments), (0.0, 0.0, top_z), (span, 0.0, bottom_z or -depth), depth)
    return Mooring((line,), Seabed(depth))


def solved(mooring):
    """H and V at the top, and at the bottom."""
    return mooring.at_rest.forces[0, 0, :4]


def tabulated(mooring):
    return mooring.held(np.zeros((1, 1), bool), {}, np.zeros(1, complex)).forces[0, 0, :4]


def arch(height, a):
    """The length and the span of an inextensible catenary from its level point, with a = H / w."""
    return np.sqrt(height * (height + 2 * a)), a * np.arccosh(1 + height / a)


@pytest.mark.parametrize("name", CASES.index)
def test_awkward_lines(name):
    case, deep = CASES.loc[name], 5000.0
    segment = Segment(case.L, case.w, case.EA, case.friction)
    mooring = one_line([segment], case.X, case.Z - deep, deep if case.seabed_at_A else 2 * deep, -deep)
    expected, scale = [case.H_B, case.V_B, case.H_A, case.V_A], np.hypot(case.H_B, case.V_B)
    assert solved(mooring) == pytest.approx(expected, abs=1e-6 * scale)
    assert tabulated(mooring) == pytest.approx(expected, abs=1e-4 * scale)


def test_a_line_cut_in_three_is_the_same_line():
    for span in (0.0, 600.0, 700.0, 780.0, 820.0, 840.0):
        whole, cut = ([Segment(each, 5844, 3.27e9, 0.3) for each in lengths] for lengths in ([850], [100, 450, 300]))
        assert solved(one_line(cut, span, -14.0, 200.0)) == pytest.approx(
            solved(one_line(whole, span, -14.0, 200.0)), abs=1
        )


def test_a_chain_touches_between_a_fairlead_and_a_raised_anchor():
    w, a = 2000.0, 150.0
    (down, across), (up, beyond) = arch(80, a), arch(30, a)
    mooring = one_line([Segment(down + 100 + up, w, RIGID)], across + 100 + beyond, -20.0, 100.0, -70.0)
    assert solved(mooring) == pytest.approx([w * a, w * down, w * a, -w * up])


def test_a_buoy_lifts_an_arch_between_two_stretches_on_the_seabed():
    w, a, lifted = 2000.0, 40.0, 25.0  # on either side of the buoy
    (down, across), half = arch(90, a), a * np.arcsinh(lifted / a)
    buoy = Sphere(0.0, 2 * w * lifted, 1.0)
    segments = [Segment(down + 50 + lifted, w, RIGID, sphere=buoy), Segment(lifted + 200, w, RIGID)]
    mooring = one_line(segments, across + 250 + 2 * half, -10.0, 100.0)
    assert solved(mooring) == pytest.approx([w * a, w * down, w * a, 0])
    assert tabulated(mooring) == pytest.approx(solved(mooring), rel=1e-5)


def test_a_rope_from_a_deck_lands_floats_and_dives():
    dry, wet, pull = 90.0, -25.0, 3000.0
    (landing, first), (diving, last) = arch(6, pull / dry), arch(30, pull / -wet)
    rope = Segment(landing + 70 + diving, wet, RIGID, dry_weight=dry)
    expected = [pull, dry * landing, pull, -wet * diving]
    assert solved(one_line([rope], first + 70 + last, 6.0, 30.0)) == pytest.approx(expected, rel=1e-5)


def test_a_hawser_floats_between_two_decks():
    dry, pull = 90.0, 800.0
    (down, first), (up, last) = arch(6, pull / dry), arch(2, pull / dry)
    hawser = Segment(down + 40 + up, -25.0, RIGID, dry_weight=dry)
    expected = [pull, dry * down, pull, -dry * up]
    assert solved(one_line([hawser], first + 40 + last, 6.0, 30.0, 2.0)) == pytest.approx(expected, rel=1e-5)


def test_a_chain_weighs_more_above_the_water():
    mooring = one_line([Segment(300, 1000.0, RIGID, dry_weight=1150.0)], 20.0, 12.0, 50.0)
    assert solved(mooring)[1] == pytest.approx(12 * 1150 + 50 * 1000)


def test_a_buoy_floats_at_the_draught_that_its_size_gives():
    """With slack chain on either side, it carries what hangs from it."""
    radius, lift, w = 2.0, 300e3, 1000.0

    def unbalanced(z):
        draught = radius - z
        return lift * draught**2 * (3 * radius - draught) / (4 * radius**3) - 2 * w * (40 + z)

    segments = [Segment(200, w, RIGID, sphere=Sphere(0.0, lift, radius)), Segment(200, w, RIGID)]
    heights = one_line(segments, 100.0, -5.0, 40.0).shapes()[0][:, 2]
    assert heights.max() == pytest.approx(brentq(unbalanced, -radius, radius), abs=1e-5)


@pytest.mark.parametrize("radius", [0.0, 1.5])
def test_a_clump_stands_on_the_seabed_by_its_size(radius):
    segments = [Segment(48 - radius, 1000.0, RIGID, sphere=Sphere(1e6, 0.0, radius)), Segment(200, 1000.0, RIGID)]
    assert solved(one_line(segments, 100.0, -2.0001, 50.0))[1] == pytest.approx(1000 * (48 - radius), rel=1e-4)


def test_a_straight_curve_is_a_constant_stiffness():
    plain = Segment(900, 700.0, 2e7, 0.3)
    curved = replace(plain, curve=((0.0, 0.0), (2e5, 0.01), (1e6, 0.05)))
    for span in (700.0, 860.0, 950.0):
        assert solved(one_line([curved], span, -70.0, 320.0)) == pytest.approx(
            solved(one_line([plain], span, -70.0, 320.0))
        )


def test_a_light_rope_follows_its_curve_and_goes_on_past_the_end():
    rope = Segment(100, 0.0, 1e8, curve=((0.0, 0.0), (1e6, 0.02), (5e6, 0.04)))
    for strain, tension in ((0.01, 0.5e6), (0.03, 3e6), (0.05, 7e6)):
        assert solved(one_line([rope], 0.0, 100 * (1 + strain) - 200, 200.0))[1] == pytest.approx(tension)


@pytest.mark.parametrize("seed", range(60))
def test_any_line_meets_the_conditions_of_equilibrium(seed):
    """Its energy is convex, so only the one solution does. Every piece is integrated afresh."""
    rng = np.random.default_rng(seed)
    seabed = random_seabed(rng, 10 ** rng.uniform(1.3, 3.2), steepest=20)
    line = random_line(rng, seabed, 0.0)
    mooring, slope, close = Mooring((line,), seabed), seabed.gradient[0], 1e-4 * line.length
    pieces = mooring._rest[1].pieces[0, 0]
    pieces = pieces[pieces["length"] > 0]
    assert np.bincount(pieces["segment"], pieces["length"]) == pytest.approx([each.length for each in line.segments])
    force = 1e-4 * (line.weight + mooring.at_rest.tensions[0, 0])
    x, z, horizontal, vertical, previous = 0.0, line.top[2], *solved(mooring)[:2], 0
    for piece in pieces:
        segment, standoff = line.segments[piece.segment], 0.0
        if piece.segment != previous:
            sphere = line.segments[previous].sphere
            draught = np.clip(sphere.radius - z, 0, 2 * sphere.radius)
            vertical -= sphere.weight - sphere.buoyancy * draught**2 * (3 * sphere.radius - draught) / (
                4 * sphere.radius**3 or 1
            )
            standoff = sphere.radius
        if piece.weight:
            assert piece.horizontal == pytest.approx(horizontal, abs=force)
            # Only the seabed can add to V, and only where it is touched.
            assert abs(piece.vertical - vertical) < force or (
                piece.vertical > vertical and z + seabed.depth_at(x, 0) < standoff + close
            )
            x, z, vertical = hung(piece, segment, x, z, seabed, close)
        else:
            assert abs(z if segment.wet_weight < 0 else z + seabed.depth_at(x, 0)) < close
            rise = 0.0 if segment.wet_weight < 0 else slope
            assert vertical < force - rise * horizontal
            drag = max(segment.wet_weight, 0) * (friction(line, seabed, piece.segment) - rise) / np.hypot(1, rise)
            tensions = np.maximum(horizontal * np.hypot(1, rise) - drag * np.linspace(0, piece.length, 2001), 0)
            across = piece.length * (1 + segment.strain(tensions).mean()) / np.hypot(1, rise)
            horizontal = tensions[-1] / np.hypot(1, rise)
            x, z, vertical = x + across, z + rise * across, -rise * horizontal
        previous = piece.segment
    is_slack = solved(mooring)[0] < 1e-9 * line.weight
    assert x > line.anchor[0] if is_slack else (x, z) == pytest.approx(line.anchor[::2], abs=close)


def friction(line, seabed, number):
    """It acts only where the line can lie on to its anchor."""
    lies = all(each.wet_weight >= 0 and not each.sphere.radius for each in line.segments[number:])
    return line.segments[number].friction * (lies and line.anchor[2] == -seabed.depth_at(line.anchor[0], 0))


def hung(piece, segment, x, z, seabed, close):
    """Where a hanging piece ends, and its V there. It must clear the seabed, and weigh what it should."""

    def slope(s, axis):
        forces = piece.horizontal, piece.weight * s - piece.vertical
        return forces[axis] / np.hypot(*forces) * (1 + segment.strain(np.hypot(*forces)))

    for start in np.arange(4) * piece.length / 4:
        x, z = (at + quad(slope, start, start + piece.length / 4, args=(axis,))[0] for axis, at in enumerate((x, z)))
        assert z > -seabed.depth_at(x, 0) - close
        weight = segment.dry_weight if z > 0 else segment.wet_weight
        assert abs(z) < close or piece.weight == pytest.approx(weight, abs=0 if weight else 0.01)
    return x, z, piece.vertical - piece.weight * piece.length
