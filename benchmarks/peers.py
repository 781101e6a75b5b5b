"""The same moorings, solved by MoorPy."""

import moorpy
import numpy as np

from bnrel.physics.structure import Response


class MoorPyMooring:
    """A bnrel mooring rebuilt in MoorPy, with a free point between each two segments. Gives fairlead tensions only."""

    def __init__(self, mooring, tolerance=0.005):
        self.legs, self.tolerance = mooring.legs, tolerance

    def system(self, lost):
        depth = max(leg.line.height for leg in self.legs)
        system, tops = moorpy.System(depth=depth), {}
        system.addBody(0, np.zeros(6), m=0, v=0, DOFs=[0, 1, 5])
        for number in np.flatnonzero(~lost):
            leg = self.legs[number]
            top = np.array([leg.fairlead.real, leg.fairlead.imag, leg.line.height - depth])
            anchor = np.array([leg.anchor.real, leg.anchor.imag, -depth])
            system.addPoint(1, top, body=1)
            tops[number], down = len(system.lineList), 0.0
            for segment in leg.line.segments:
                down += segment.length / leg.line.length
                system.addPoint(int(segment is leg.line.segments[-1]), top + (anchor - top) * min(down, 1))
                kind = {"name": "", "w": segment.wet_weight, "EA": segment.axial_stiffness, "d_vol": 0}
                kind["m"] = segment.wet_weight / system.g
                ends = {"pointA": len(system.pointList), "pointB": len(system.pointList) - 1}
                system.addLine(segment.length, kind, cb=segment.friction, **ends)
        system.initialize()
        return system, tops

    def respond(self, lost, loads):
        forces, offset = np.zeros(lost.shape), np.zeros(len(lost))
        for case, (force, heading) in enumerate(zip(loads["force"], loads["heading"], strict=True)):
            if case == 0 or (lost[case] != lost[case - 1]).any():
                system, tops = self.system(lost[case])
            system.bodyList[0].f6Ext = force * np.array([np.cos(heading), np.sin(heading), 0, 0, 0, 0])
            system.solveEquilibrium(tol=self.tolerance)
            offset[case] = np.hypot(*system.bodyList[0].r6[:2])
            forces[case, list(tops)] = [system.lineList[i].TB for i in tops.values()]
        return Response(forces[:, :, None], offset, np.ones(len(lost), bool), forces)
