"""The same moorings, solved by MoorPy."""

from dataclasses import replace

import moorpy
import numpy as np

import bnrel
from bnrel.physics.structure import Response

FIXED, FREE = 1, 0
# A hull for the example of VolturnUS-S. Its metacentre is assumed.
SEMI = {"mass": "20093 t", "centre_of_gravity": "-1.5 m", "waterplane_area": "443 m^2", "metacentre": "11 m"}
KNOWN_PRETENSION = {"structure.lines.0.pretension": "3900 kN"}  # for the example of tension legs


def solver_of(example, changes=None):
    return bnrel.Model.read(bnrel.example(example), changes)._checked.problem.structure.assembly.solver


class MoorPyMooring:
    """A bnrel mooring rebuilt in MoorPy, with a free point between each two segments. Gives the top tensions only.

    Each case starts from the one before, as it would for MoorPy's own users.
    """

    def __init__(self, mooring, tolerance=0.005):
        self.mooring, self.tolerance, self.systems = mooring, tolerance, {}

    def system(self, lost):
        mooring = self.mooring
        slopes = dict(zip(("xSlope", "ySlope"), mooring.seabed.gradient, strict=True))
        system = moorpy.System(depth=mooring.seabed.depth, **(slopes if any(slopes.values()) else {}))
        system.addBody(FREE, np.zeros(6), DOFs=list(range(6)) if mooring.hull else [0, 1, 5])
        shapes, tops, junctions = mooring.shapes(), {}, {}

        def point(place, sphere=None, body=0):
            size = {"m": sphere.weight / system.g, "v": sphere.buoyancy / system.g / system.rho} if sphere else {}
            system.addPoint(FREE if sphere else FIXED, np.array(place), body=body, **size)
            return len(system.pointList)

        def end(own, place, body):
            if not isinstance(own, int):
                return point(place, body=body)
            if own not in junctions:
                junctions[own] = point(place, mooring.junctions[own].sphere)
            return junctions[own]

        for number in np.flatnonzero(~lost):
            line, shape, tops[number] = mooring.lines[number], shapes[number], len(system.lineList)
            arc = np.append(0, np.cumsum(np.linalg.norm(np.diff(shape, axis=0), axis=1)))
            upper, down = end(line.top, shape[0], body=1), 0.0
            for i, segment in enumerate(line.segments, 1):
                down += segment.length / line.length * arc[-1]
                joint = [np.interp(down, arc, axis) for axis in shape.T]
                lower = point(joint, segment.sphere) if i < len(line.segments) else end(line.bottom, shape[-1], 0)
                kind = {"name": "", "w": segment.wet_weight, "EA": segment.axial_stiffness, "d_vol": 0}
                kind["m"] = segment.wet_weight / system.g
                system.addLine(segment.length, kind, cb=segment.friction, pointA=lower, pointB=upper)
                upper = lower
        if hull := mooring.hull:
            body, pull = system.bodyList[0], self.pull_at_rest()
            body.m, body.rCG, body.AWP = hull.mass, np.array(hull.centre_of_gravity), hull.waterplane_area
            body.v, body.rM = (hull.weight + pull) / system.g / system.rho, np.array([0, 0, hull.metacentre])
        point((0.0, 0.0, 0.0), body=1)  # which takes the load
        system.initialize()
        return system, tops

    def pull_at_rest(self):
        system, _ = MoorPyMooring(replace(self.mooring, hull=None)).system(np.zeros(len(self.mooring.lines), bool))
        system.bodyList[0].type = FIXED
        system.solveEquilibrium(tol=1e-4)
        return -system.bodyList[0].getForces(lines_only=True, all_DOFs=True)[2]

    def respond(self, lost, loads):
        forces, position = np.zeros(lost.shape), np.zeros((len(lost), 6))
        heights = loads.get("height", np.zeros(len(lost)))
        for case, (force, heading) in enumerate(zip(loads["force"], loads["heading"], strict=True)):
            if (gone := lost[case].tobytes()) not in self.systems:
                self.systems[gone] = self.system(lost[case])
            system, tops = self.systems[gone]
            body = system.bodyList[0]
            body.rPointRel[-1] = np.array([0, 0, heights[case]])
            system.pointList[-1].fExt = force * np.array([np.cos(heading), np.sin(heading), 0])
            system.solveEquilibrium(tol=self.tolerance)
            position[case] = body.r6
            forces[case, list(tops)] = [system.lineList[i].TB for i in tops.values()]
        offset, stands = np.hypot(*position[:, :2].T), np.ones(len(lost), bool)
        return Response(forces[:, :, None], offset, stands, forces, readings={"position": position})
