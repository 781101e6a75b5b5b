"""The dynamic loops as Python calls them: many cases at a time, with room made for their workings."""

from typing import NamedTuple

import numpy as np

from bnrel.arrays import Array
from bnrel.physics.jit import entry
from bnrel.physics.mooring.dynamics import records
from bnrel.physics.mooring.dynamics.mesh import FEWEST_ELEMENTS
from bnrel.physics.mooring.dynamics.overshoot import Statics
from bnrel.physics.mooring.dynamics.records import ENDS, MOTIONS, SOURCES, Floating, Room, Weather
from bnrel.physics.mooring.dynamics.storm import Results, Storm, ride_out
from bnrel.physics.mooring.statics.balance import Site
from bnrel.physics.mooring.statics.batches import Cases, balance_of, case_of, contiguous, search_of, workings
from bnrel.physics.mooring.statics.records import END_FORCES


class Ridden(NamedTuple):
    """With a first axis of cases."""

    hull: Array
    lines: Array
    forces: Array
    stiffness: Array
    wave_stds: Array


def ride(site: Site, knots: Array, cases: Cases, states: Array, floating: Floating, weather: Weather) -> Ridden:
    """About these mean ``states``."""
    count, lines = cases.holding.shape
    columns, held = END_FORCES + cases.lines[0]["segments"].max(), balance_of(site, np.zeros(MOTIONS, bool))
    work = workings(knots, cases.lines[0])
    statics = Statics(site, work, balance_of(site, np.ones(MOTIONS, bool)), held, search_of(held))
    nodes = 2 * floating.method.elements + FEWEST_ELEMENTS * len(work.pieces) + 1
    room = _room(lines, nodes, weather.waves.shape[-1] + 1, len(held.row), columns)
    ridden = Ridden(
        hull=np.zeros(count, records.HULL_RESULT),
        lines=np.zeros((count, lines), records.LINE_RESULT),
        forces=np.zeros((count, lines, columns)),
        stiffness=np.zeros((count, *room.stiffness.shape)),
        wave_stds=np.zeros((count, lines, columns - END_FORCES)),
    )
    weather = Weather(*map(np.ascontiguousarray, weather))
    _ride(
        statics, contiguous(cases), cases.lines[0].copy(), np.ascontiguousarray(states), floating, weather, room, ridden
    )
    return ridden


def _room(lines: int, nodes: int, frequencies: int, unknowns: int, columns: int) -> Room:
    square, spectrum = (unknowns, unknowns), records.SPECTRUM
    return Room(
        omega=np.zeros(frequencies),
        nodes=np.zeros((lines, nodes), records.NODE),
        pulls=np.zeros(lines, records.PULL),
        ends=np.zeros((lines, ENDS, unknowns)),
        follows_top=np.empty((lines, nodes, 4), spectrum),
        follows_bottom=np.empty((lines, nodes if unknowns > MOTIONS else 1, 4), spectrum),
        end_impedance=np.zeros((lines, ENDS, ENDS), spectrum),
        gradients=np.zeros((lines, unknowns)),
        leans=np.zeros((lines, unknowns)),
        first_pulls=np.zeros(lines, records.PULL),
        sweep=np.zeros(2 * ENDS, spectrum),
        motion=np.zeros(unknowns, spectrum),
        matrix=np.zeros(square, spectrum),
        forces=np.zeros(unknowns, spectrum),
        stiffness=np.zeros(square),
        line_damping=np.zeros(square),
        damping=np.zeros(square),
        speeds=np.zeros(unknowns),
        correlation=np.zeros(1),
        covariance=np.zeros((SOURCES, *square)),
        rate_covariance=np.zeros((SOURCES, *square)),
        hardening=np.zeros(unknowns),
        vectors=np.zeros((4, unknowns)),
        base=np.zeros(unknowns + 1),
        displaced=np.zeros(unknowns + 1),
        holding=np.zeros(lines, bool),
        peak=np.zeros(columns),
    )


@entry
def _ride(
    statics: Statics,
    cases: Cases,
    lines: Array,
    states: Array,
    floating: Floating,
    weather: Weather,
    room: Room,
    out: Ridden,
) -> None:
    for n in range(len(states)):
        storm = Storm(weather.spells[n], weather.waves[n], weather.slow[n], weather.times[n], weather.before[n])
        results = Results(out.hull[n], out.lines[n], out.forces[n], out.stiffness[n], out.wave_stds[n])
        out.hull[n].found = ride_out(statics, case_of(cases, n, lines), states[n], floating, storm, room, results)
