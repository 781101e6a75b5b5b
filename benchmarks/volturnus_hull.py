"""Computes networks/volturnus_hull.* with Capytaine: ``python -m benchmarks.volturnus_hull [NETCDF_FILE]``.

The dimensions are those of Allen and others (2020, NREL/TP-5000-76773). The water is deep, and the struts above it are
left out. The files are in WAMIT's formats, with a length scale of 1 m.
"""

import sys
from pathlib import Path

import capytaine as cpt
import numpy as np
import xarray as xr
from capytaine.post_pro.mean_drift_force import far_field_mean_drift_force

from bnrel.physics.constants import GRAVITY, SEAWATER_DENSITY

STEM = Path(__file__).parents[1] / "networks" / "volturnus_hull"
ARM, OUTER, CENTRAL, DRAUGHT, PONTOON = 51.75, 6.25, 5.0, 20.0, 7.0  # m; the columns by their radii
MASS, CENTRE_OF_GRAVITY, INERTIA = 20.093e6, -1.5, (4.3955e10, 4.3955e10, 2.37e10)
PANEL, ACROSS = 2.0, 5  # m along an arm or down a column; panels across half an arm
FREQUENCIES = np.round([0.05, 0.1, 0.15, *np.arange(0.2, 1.81, 0.05)], 2)
HEADINGS = np.arange(0, 61, 15)  # the hull's symmetry gives the rest


def ruled(first, second):
    """Panels between two curves of as many points."""
    rows = np.linspace(first, second, 1 + round(np.linalg.norm(second - first, axis=1).max() / PANEL))
    return np.stack([rows[:-1, :-1], rows[1:, :-1], rows[1:, 1:], rows[:-1, 1:]], 2).reshape(-1, 4, 3)


def level(curve, z):
    return np.column_stack([curve.real, curve.imag, np.full(len(curve), z)])


def arc(centre, radius, start, stop, panels=ACROSS):
    return centre + radius * np.exp(1j * np.radians(np.linspace(start, stop, panels + 1)))


def half_arm():
    """That along +x, on the side of +y. Every panel faces the water."""
    corner, top = complex(OUTER / np.sqrt(3), OUTER), PONTOON - DRAUGHT
    tip, across = arc(ARM, OUTER, 0, 90), np.linspace(1.4 * CENTRAL, corner, ACROSS + 1)
    side = np.linspace(tip[-1], corner, round(ARM / PANEL))
    walls = [(tip, top, -DRAUGHT), (side, top, -DRAUGHT), (arc(ARM, OUTER, 0, 180, 2 * ACROSS), 0, top)]
    walls.append((arc(0, CENTRAL, 0, 60), 0, top))
    panels = [ruled(level(curve, high), level(curve, low)) for curve, high, low in walls]
    panels.append(ruled(level(arc(0, CENTRAL, 0, 60), top), level(across, top)))
    panels.append(ruled(level(across, top), level(arc(ARM, OUTER, 180, 90), top)))
    panels.append(ruled(level(tip, -DRAUGHT), level(np.linspace(0, corner, ACROSS + 1), -DRAUGHT)))
    return np.concatenate(panels)


def hull():
    """One column is towards -x."""

    def turned(panels, angle):
        plan = (panels[..., 0] + 1j * panels[..., 1]) * np.exp(1j * np.radians(angle))
        return np.stack([plan.real, plan.imag, panels[..., 2]], -1)

    left = half_arm()
    right = (left * [1, -1, 1])[:, ::-1]
    port = np.concatenate([turned(right, 60), turned(left, 60), turned(right, 180)])
    half = cpt.Mesh(port.reshape(-1, 3), np.arange(port.size // 3).reshape(-1, 4))
    mesh = cpt.ReflectionSymmetricMesh(half, plane="xOz")
    return cpt.FloatingBody(
        mesh, cpt.rigid_body_dofs(rotation_center=(0, 0, 0)), center_of_mass=(0, 0, CENTRE_OF_GRAVITY), mass=MASS
    )


def solved(body):
    wanted = {"omega": FREQUENCIES, "wave_direction": np.radians(HEADINGS), "radiating_dof": list(body.dofs)}
    wanted |= {"rho": SEAWATER_DENSITY, "g": GRAVITY, "theta": np.radians(np.arange(-3, 363.5, 0.5))}
    found = cpt.BEMSolver().fill_dataset(xr.Dataset(coords=wanted), body, progress_bar=False)
    inertia = np.diag([MASS] * 3 + [INERTIA[i] + MASS * CENTRE_OF_GRAVITY**2 * (i < 2) for i in range(3)])
    inertia[0, 4] = inertia[4, 0] = MASS * CENTRE_OF_GRAVITY
    inertia[1, 3] = inertia[3, 1] = -MASS * CENTRE_OF_GRAVITY
    found["inertia_matrix"].values = inertia
    return found.merge(far_field_mean_drift_force(cpt.post_pro.rao(found), found))


def write(ending, rows):
    STEM.with_suffix(ending).write_text("".join(" ".join(f"{x + 0:.5g}" for x in row) + "\n" for row in rows))


def polar(value):
    return abs(value), np.degrees(np.angle(value)), value.real, value.imag


def write_wamit(found):
    """Capytaine's time factor is the conjugate of WAMIT's. What symmetry makes zero is left out."""
    radiation, excitation, drift = [], [], []
    pairs = [(i, i) for i in range(6)] + [(0, 4), (4, 0), (1, 3), (3, 1)]
    for frequency in FREQUENCIES:
        own, period = found.sel(omega=frequency).transpose("influenced_dof", ...), 2 * np.pi / frequency
        mass, damping = own.added_mass.values, own.radiation_damping.values / frequency
        radiation += [
            (period, i + 1, j + 1, *np.array([mass[i, j], damping[i, j]]) / SEAWATER_DENSITY) for i, j in pairs
        ]
        for k, heading in enumerate(HEADINGS):
            forces = own.excitation_force.values[:, k].conj() / (SEAWATER_DENSITY * GRAVITY)
            excitation += [(period, heading, i + 1, *polar(forces[i])) for i in range(0, 6, 1 if heading else 2)]
            for i, name in ((1, "surge"), (2, "sway"), (6, "yaw"))[: 3 if heading else 1]:
                mean = own[f"drift_force_{name}"].values[k, k].real / (SEAWATER_DENSITY * GRAVITY)
                drift.append((period, heading, heading, i, *polar(complex(mean))))
    restoring = found.hydrostatic_stiffness.values.diagonal() / (SEAWATER_DENSITY * GRAVITY)
    weights_term = -MASS * CENTRE_OF_GRAVITY / SEAWATER_DENSITY
    write(".1", radiation)
    write(".3", excitation)
    write(".8", drift)
    write(".hst", [(i + 1, i + 1, restoring[i] - weights_term * (i > 2)) for i in (2, 3, 4)])


if __name__ == "__main__":
    dataset = solved(hull())
    for name in sys.argv[1:]:
        cpt.export_dataset(name, dataset.drop_vars(["kochin_diffraction", "kochin_radiation"]), format="netcdf")
    write_wamit(dataset)
