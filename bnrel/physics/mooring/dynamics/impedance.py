"""A lumped line at each frequency: the forces at its ends for any move of those, and how its nodes then move.

Its equations are block-tridiagonal. They are eliminated from the bottom up, and solved from the top down (Thomas's
algorithm). Drag, c |v| v, is made linear by taking a multiple of each node's root mean square speed for |v|
(Krolikowski and Gay 1980). A 2 x 2 matrix is a tuple of its xx, xz, zx and zz.
"""

import math
from typing import Any

from bnrel.arrays import Array
from bnrel.physics.jit import arithmetic, operation
from bnrel.physics.mooring.dynamics.records import ENDS
from bnrel.physics.mooring.dynamics.spectra import clear, get, put, reciprocal, squared
from bnrel.physics.mooring.statics.records import Record

Block = tuple[Any, Any, Any, Any]  # real or complex
Parts = tuple[Block, Block, Block]  # a node's own stiffness, mass and damping

NOTHING = (0.0, 0.0, 0.0, 0.0)
NEXT = 4  # the row of the moves that has the next node's
LEAST_SPEED = 1e-6  # m/s; one of zero would stay so


@operation
def _oriented(direction: Array, along: float, across: float) -> Block:
    x, z, excess = direction[0], direction[1], along - across
    return across + excess * x * x, excess * x * z, excess * x * z, across + excess * z * z


@operation
def _product(a: Block, b: Block) -> Block:
    return a[0] * b[0] + a[1] * b[2], a[0] * b[1] + a[1] * b[3], a[2] * b[0] + a[3] * b[2], a[2] * b[1] + a[3] * b[3]


@operation
def _sum(a: Block, b: Block) -> Block:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3]


@operation
def _less(a: Block, b: Block) -> Block:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3]


@operation
def _transposed(a: Block) -> Block:
    return a[0], a[2], a[1], a[3]


@operation
def _inverse(symmetric: Block) -> Block:
    scale = reciprocal(symmetric[0] * symmetric[3] - symmetric[1] * symmetric[1])
    return symmetric[3] * scale, -symmetric[1] * scale, -symmetric[1] * scale, symmetric[0] * scale


@operation
def _read(blocks: Array, f: int) -> Block:
    return get(blocks[0], f), get(blocks[1], f), get(blocks[2], f), get(blocks[3], f)


@operation
def _write(blocks: Array, f: int, block: Block) -> None:
    put(blocks[0], f, block[0])
    put(blocks[1], f, block[1])
    put(blocks[2], f, block[2])
    put(blocks[3], f, block[3])


@operation
def _add_to(matrix: Array, row: int, column: int, f: int, block: Block) -> None:
    upper, lower = matrix[row, column:], matrix[row + 1, column:]
    put(upper[0], f, get(upper[0], f) + block[0])
    put(upper[1], f, get(upper[1], f) + block[1])
    put(lower[0], f, get(lower[0], f) + block[2])
    put(lower[1], f, get(lower[1], f) + block[3])


@operation
def _spring(node: Record) -> Block:
    return _oriented(node.direction, node.stretching, node.swinging)


@operation
def _parts(node: Record) -> Parts:
    support = node.support[0], node.support[1], node.support[1], node.support[2]
    damping = _oriented(node.along, node.axial_drag * node.axial_speed, node.normal_drag * node.normal_speed)
    return support, _oriented(node.along, node.axial_mass, node.normal_mass), damping


@operation
def _at(omega: float, parts: Parts) -> Block:
    stiffness, mass, damping = parts
    mutual = complex(stiffness[1] - omega * omega * mass[1], omega * damping[1])
    along_x = complex(stiffness[0] - omega * omega * mass[0], omega * damping[0])
    return along_x, mutual, mutual, complex(stiffness[3] - omega * omega * mass[3], omega * damping[3])


@arithmetic
def condense(
    nodes: Array, omega: Array, follows: Array, pushed: Array, moves_below: bool, below: Array, ends: Array
) -> None:
    """Fill in the impedance of its ``ends``, and how each node ``follows`` that above and is ``pushed`` by the bottom.

    The bottom's part is needed only if that moves. ``below`` is room for the impedance of all below a node.
    ``follows`` counts from the bottom up: run backwards through memory, the loop would take one frequency at a time.
    """
    last, count = len(nodes) - 1, len(omega)
    for i in range(ENDS if moves_below else 2):
        for j in range(ENDS):
            clear(ends[i, j], count)
    spring = _spring(nodes[last - 1])
    for f in range(count):
        _write(below, f, spring)
    for f in range(count if moves_below else 0):
        _write(pushed[0], f, spring)
        _add_to(ends, 2, 2, f, _sum(_at(omega[f], _parts(nodes[last])), spring))
    for up in range(1, last):
        i = last - up
        spring, parts, own = _spring(nodes[i - 1]), _parts(nodes[i]), follows[up]
        if moves_below:
            _carry_bottom(spring, parts, omega, below, pushed[0], pushed[i], ends)
        for f in range(count):
            transfer = _product(_inverse(_sum(_sum(_at(omega[f], parts), spring), _read(below, f))), spring)
            _write(own, f, transfer)
            _write(below, f, _less(spring, _product(spring, transfer)))
    parts = _parts(nodes[0])
    for f in range(count):
        _add_to(ends, 0, 0, f, _sum(_at(omega[f], parts), _read(below, f)))
    for f in range(count if moves_below else 0):
        mutual = _less(NOTHING, _read(pushed[0], f))
        _add_to(ends, 0, 2, f, mutual)
        _add_to(ends, 2, 0, f, _transposed(mutual))


@arithmetic
def _carry_bottom(
    spring: Block, parts: Parts, omega: Array, below: Array, force: Array, pushed: Array, ends: Array
) -> None:
    """A move of the bottom puts a ``force`` on this node. It becomes that on the next one up."""
    for f in range(len(omega)):
        own = _sum(_sum(_at(omega[f], parts), spring), _read(below, f))
        _write(pushed, f, _product(_inverse(own), _read(force, f)))
    for f in range(len(omega)):  # in one loop with that, it would take one frequency at a time
        _add_to(ends, 2, 2, f, _less(NOTHING, _product(_transposed(_read(force, f)), _read(pushed, f))))
    for f in range(len(omega)):
        _write(force, f, _product(spring, _read(pushed, f)))


@operation
def _applied(block: Block, x: complex, z: complex) -> tuple[complex, complex]:
    return block[0] * x + block[1] * z, block[2] * x + block[3] * z


@arithmetic
def shake(
    nodes: Array, omega: Array, follows: Array, pushed: Array, moves_below: bool, moves: Array, factor: float
) -> None:
    """Find each element's variance, and each node's next speeds, which are a ``factor`` times the root mean square.

    ``moves`` has those of the four ends, and room for those of a node.
    """
    count, last = len(omega), len(nodes) - 1
    for i in range(len(nodes)):
        node, axial, total, stretch, own = nodes[i], 0.0, 0.0, 0.0, follows[max(last - i - 1, 0)]
        for f in range(count if i + 1 < last else 0):
            x, z = _applied(_read(own, f), get(moves[0], f), get(moves[1], f))
            put(moves[NEXT], f, x)
            put(moves[NEXT + 1], f, z)
        for f in range(count if i + 1 < last and moves_below else 0):
            x, z = _applied(_read(pushed[i + 1], f), get(moves[2], f), get(moves[3], f))
            put(moves[NEXT], f, get(moves[NEXT], f) + x)
            put(moves[NEXT + 1], f, get(moves[NEXT + 1], f) + z)
        for f in range(count if i + 1 == last else 0):
            put(moves[NEXT], f, get(moves[2], f))
            put(moves[NEXT + 1], f, get(moves[3], f))
        along_x, along_z, down_x, down_z = node.along[0], node.along[1], node.direction[0], node.direction[1]
        for f in range(count):
            x, z, next_x, next_z = get(moves[0], f), get(moves[1], f), get(moves[NEXT], f), get(moves[NEXT + 1], f)
            axial += omega[f] * omega[f] * squared(along_x * x + along_z * z)
            total += omega[f] * omega[f] * (squared(x) + squared(z))
            stretch += squared(down_x * (next_x - x) + down_z * (next_z - z))
            put(moves[0], f, next_x)
            put(moves[1], f, next_z)
        node.variance = node.stretching**2 * stretch
        node.axial_speed = relaxed(node.axial_speed, factor * math.sqrt(axial))
        node.normal_speed = relaxed(node.normal_speed, factor * math.sqrt(max(total - axial, 0.0)))


@operation
def relaxed(speed: float, found: float) -> float:
    """The next to try: three quarters of the way to that found, in the logarithm, since more drag lowers it."""
    return math.sqrt(math.sqrt(speed * (found + LEAST_SPEED) ** 3))
