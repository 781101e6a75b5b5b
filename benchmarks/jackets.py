"""X-braced jackets in waves, of any size."""

import itertools

import bnrel

BAY, TOP_SPACING, BATTER = 14, 12, 2.4  # m; the last is by how much the legs' spacing grows in each bay


def jacket(bays, legs, leg_wall, brace_wall, wind=29.5):
    """The ``legs`` stand in a grid of so many by so many. The walls are in m, and the mean wind in m/s."""
    grid = list(itertools.product(*map(range, legs)))
    faces = [((i, j), other) for i, j in grid for other in ((i + 1, j), (i, j + 1)) if other in grid]
    cells = [((i, j), (i + 1, j + 1)) for i, j in grid if (i + 1, j + 1) in grid]

    def node(level, leg):
        return f"n{level}_{leg[0]}_{leg[1]}"

    def place(level, leg):
        spread = [TOP_SPACING + BATTER * (bays - level) / (count - 1) for count in legs]
        return [*(own * (i - (count - 1) / 2) for own, i, count in zip(spread, leg, legs, strict=True)), BAY * level]

    members = []
    for low, high in itertools.pairwise(range(bays + 1)):
        members += [[node(low, leg), node(high, leg), "leg"] for leg in grid]
        for a, b in faces:
            members += [[node(low, a), node(high, b), "brace"], [node(low, b), node(high, a), "brace"]]
        members += [[node(high, a), node(high, b), "brace"] for a, b in faces + cells]
    structure = {
        "type": "truss",
        "material": {"modulus": 210e9, "yield_stress": 300e6, "dist": "lognormal", "cov": 0.12},
        "sections": {
            "leg": {"diameter": 1.4, "thickness": leg_wall},
            "brace": {"diameter": 0.8, "thickness": brace_wall},
        },
        "nodes": {node(level, leg): place(level, leg) for level in range(bays + 1) for leg in grid},
        "pinned": [node(0, leg) for leg in grid],
        "members": {f"m{number}": member for number, member in enumerate(members, 1)},
        "waves": {
            "wind_speed": {"dist": "lognormal", "mean": wind, "cov": 0.12},
            "heading": "20 deg",
            "depth": BAY * bays - 2,
            "duration": 14400,
            "inertia_coefficient": 1.5,
            "drag_coefficient": 1,
        },
    }
    return bnrel.Model(structure=structure)


def four_legged(members):
    """With 17 members in each bay."""
    bays = round(members / 17)
    return jacket(bays, (2, 2), leg_wall=0.0055 * bays**1.35, brace_wall=0.0035 * bays**1.15)


def twelve_legged():
    """1,035 members, in 208 m of water."""
    return jacket(15, (4, 3), leg_wall=0.11, brace_wall=0.03, wind=22)
