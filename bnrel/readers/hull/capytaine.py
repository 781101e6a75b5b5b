"""The NetCDF file of Capytaine, from version 2. Its time factor is exp(-i omega t), and its headings are in rad."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from bnrel.arrays import Array
from bnrel.errors import InputError
from bnrel.physics.constants import GRAVITY
from bnrel.physics.mooring.equilibria import MOTIONS
from bnrel.physics.sea.headings import ByHeading
from bnrel.physics.sea.hydrodynamics import Hydrodynamics, arm_matrix
from bnrel.readers.text import MEGABYTE, read_bytes

MAX_BYTES = 200 * MEGABYTE
MOST_VALUES = 50_000_000  # of one variable
INFLUENCED, RADIATING, HEADING, COMPLEX = "influenced_dof", "radiating_dof", "wave_direction", "complex"
HEADING_PAIR = ("wave_direction_k", "wave_direction_l")
DRIFTS = {"drift_force_surge": 0, "drift_force_sway": 1, "drift_force_yaw": 5}  # about the origin

Variables = Mapping[str, Any]  # netCDF4's


def read_capytaine(path: Path, rotation_centre: Array | None) -> Hydrodynamics:
    """Moved to the origin from the ``rotation_centre``, which only a file of version 3 or later tells."""
    variables = _variables(read_bytes(path, MAX_BYTES))
    if "forward_speed" in variables and np.any(variables["forward_speed"][...]):
        raise InputError("a forward speed is not supported")
    centre = _vector(variables, "rotation_center") if rotation_centre is None else rotation_centre
    if centre is None:
        raise InputError("it does not tell about which point the hull turns; give rotation_centre, as in [0, 0, 0]")
    shift = np.vstack([arm_matrix(centre), np.eye(3, 6, 3)])  # from the origin's motions to the centre's
    if "omega" not in variables or variables["omega"].ndim != 1:
        raise InputError("it has no list of frequencies named omega")
    frequencies, (by_frequency,) = np.ma.filled(variables["omega"][:], np.nan), variables["omega"].dimensions
    rows = np.argsort(frequencies)[: np.isfinite(frequencies).sum()]
    waves = rows[frequencies[rows] > 0]

    added_mass = shift.T @ _array(variables, "added_mass", by_frequency, INFLUENCED, RADIATING)[rows] @ shift
    damping = shift.T @ _array(variables, "radiation_damping", by_frequency, INFLUENCED, RADIATING)[rows] @ shift
    damping[frequencies[rows] == 0] = 0.0
    parts = ["excitation_force"] if "excitation_force" in variables else ["diffraction_force", "Froude_Krylov_force"]
    forces = np.sum([_array(variables, name, HEADING, by_frequency, INFLUENCED)[:, waves] for name in parts], 0)
    headings = np.ravel(variables[HEADING][...]).astype(float)
    drift = None
    if DRIFTS.keys() <= variables.keys():
        mean = np.zeros(forces.shape)
        for name, motion in DRIFTS.items():
            mean[..., motion] = _array(variables, name, by_frequency, *HEADING_PAIR)[waves].diagonal(0, 1, 2).real.T
        drift = ByHeading.of(headings, frequencies[waves], mean)
    if not all(np.isfinite(each).all() for each in (added_mass, damping, forces, drift.values if drift else 0)):
        raise InputError("some of its problems were not solved, and hold NaN")
    excitation = ByHeading.of(headings, frequencies[waves], forces.conj() @ shift)
    return Hydrodynamics(frequencies[rows], added_mass, damping, excitation, drift, _restoring(variables, centre))


def _variables(content: bytes) -> Variables:
    import netCDF4

    try:
        return dict(netCDF4.Dataset("hull", memory=content).variables)
    except (OSError, RuntimeError):
        raise InputError("not a NetCDF file, or one that is damaged") from None


def _array(variables: Variables, name: str, *dimensions: str) -> Array:
    """With its axes in this order, and the motions in ours."""
    if name not in variables:
        raise InputError(f"it has no {name}; is it Capytaine's, with both radiation and diffraction?")
    if variables[name].size > MOST_VALUES:
        raise InputError(f"{name} has more than the limit of {MOST_VALUES:,} values")
    values, own = np.ma.filled(variables[name][...], np.nan), list(variables[name].dimensions)
    if COMPLEX in own:
        real, imaginary = np.moveaxis(values, own.index(COMPLEX), 0)
        values, own = real + 1j * imaginary, [each for each in own if each != COMPLEX]
    for other, size in zip(own, values.shape, strict=True):
        if other not in dimensions and size > 1:
            raise InputError(f"it has {size} values of {other}; save one of them by itself")
    absent = [each for each in dimensions if each not in own]
    values, own = values.reshape(*values.shape, *[1] * len(absent)), own + absent
    values = np.moveaxis(values, [own.index(each) for each in dimensions], range(len(dimensions)))
    values = values.reshape(values.shape[: len(dimensions)])
    for axis, dimension in enumerate(dimensions):
        if dimension in (INFLUENCED, RADIATING):
            values = values.take(_motions(variables, dimension), axis)
    return np.asarray(values)


def _motions(variables: Variables, dimension: str) -> list[int]:
    """Where each of the six stands. A name may have that of its body in front."""
    labels: Any = np.ma.filled(variables[dimension][...], b"") if dimension in variables else []
    names = [b"".join(each).decode() if np.ndim(each) else str(each) for each in labels]
    names = [name.rpartition("__")[2].lower() for name in names]
    if sorted(names) != sorted(MOTIONS):
        raise InputError(f"expected the six motions of one rigid body, and found {', '.join(names) or 'none'}")
    return [names.index(motion) for motion in MOTIONS]


def _vector(variables: Variables, name: str) -> Array | None:
    values = np.ravel(np.ma.filled(variables[name][...], np.nan)) if name in variables else np.zeros(0)
    return values if len(values) == 3 and np.isfinite(values).all() else None


def _restoring(variables: Variables, centre: Array) -> Array | None:
    """Capytaine's has the weight's term, which comes off only if the file tells the mass and where that is."""
    gravity = _vector(variables, "center_of_mass")
    if gravity is None or not {"hydrostatic_stiffness", "inertia_matrix", "disp_mass"} <= variables.keys():
        return None
    mass = _array(variables, "inertia_matrix", INFLUENCED, RADIATING)[0, 0]
    displaced = float(np.ravel(variables["disp_mass"][...])[0])
    about_centre = _array(variables, "hydrostatic_stiffness", INFLUENCED, RADIATING)[2:5, 2:5]
    shift = np.vstack([arm_matrix(centre)[2, 2:5], np.eye(2, 3, 1)])
    turning = GRAVITY * (mass * (gravity[2] - centre[2]) + displaced * centre[2])
    return np.asarray(shift.T @ about_centre @ shift + turning * np.diag([0, 1, 1]))
