"""Arithmetic on complex values at every frequency at once, and the linear equations that are made of them.

A ``SPECTRUM`` keeps its real and its imaginary parts apart, at fixed places. Only so does the compiler work on several
frequencies in one instruction, which makes the loops some three times as fast.
"""

from bnrel.arrays import Array
from bnrel.physics.jit import arithmetic, operation
from bnrel.physics.mooring.statics.records import Record


@operation
def get(spectrum: Record, f: int) -> complex:
    return complex(spectrum.re[f], spectrum.im[f])


@operation
def put(spectrum: Record, f: int, value: complex) -> None:
    spectrum.re[f], spectrum.im[f] = value.real, value.imag


@operation
def squared(z: complex) -> float:
    return z.real * z.real + z.imag * z.imag


@operation
def reciprocal(z: complex) -> complex:
    scale = 1 / squared(z)
    return complex(z.real * scale, -z.imag * scale)


@operation
def clear(spectrum: Record, count: int) -> None:
    for f in range(count):
        put(spectrum, f, 0j)


@operation
def fill(spectrum: Record, values: Array, first: int) -> None:
    for f in range(len(values)):
        put(spectrum, first + f, values[f])


@operation
def add_scaled(total: Record, scale: float, spectrum: Record, count: int) -> None:
    for f in range(count if scale else 0):
        put(total, f, get(total, f) + scale * get(spectrum, f))


@arithmetic
def covariances(a: Record, b: Record, omega: Array) -> tuple[float, float]:
    """Of two responses, and of their rates of change."""
    plain = rates = 0.0
    for f in range(len(omega)):
        product = a.re[f] * b.re[f] + a.im[f] * b.im[f]
        plain, rates = plain + product, rates + omega[f] * omega[f] * product
    return plain, rates


@operation
def _is_zero(spectrum: Record, count: int) -> bool:
    for f in range(count):  # noqa: SIM110, since Numba has no generators here
        if spectrum.re[f] or spectrum.im[f]:
            return False
    return True


@operation
def _multiply(spectrum: Record, factor: Record, count: int) -> None:
    for f in range(count):
        put(spectrum, f, get(spectrum, f) * get(factor, f))


@operation
def _subtract_product(total: Record, a: Record, b: Record, count: int) -> None:
    for f in range(count):
        put(total, f, get(total, f) - get(a, f) * get(b, f))


@arithmetic
def eliminate(matrix: Array, free: int, count: int) -> None:
    """To LU factors, with the reciprocal of each pivot. Damping keeps those from zero, so no rows are exchanged."""
    for k in range(free):
        pivot = matrix[k, k]
        for f in range(count):
            put(pivot, f, reciprocal(get(pivot, f)))
        for i in range(k + 1, free):
            if not _is_zero(matrix[i, k], count):  # as it is between the junctions of two bridles
                _multiply(matrix[i, k], pivot, count)
                for j in range(k + 1, len(matrix)):
                    _subtract_product(matrix[i, j], matrix[i, k], matrix[k, j], count)


@arithmetic
def substitute(matrix: Array, free: int, vector: Array, count: int) -> None:
    """The ``vector`` has forces on the free unknowns, which become their motions, and then the motions of the rest."""
    for i in range(free):
        for k in range(i):
            _subtract_product(vector[i], matrix[i, k], vector[k], count)
    for i in range(free - 1, -1, -1):
        for k in range(i + 1, len(matrix)):
            _subtract_product(vector[i], matrix[i, k], vector[k], count)
        _multiply(vector[i], matrix[i, i], count)
