"""``type: mooring``."""

import cmath
import math
from dataclasses import replace
from typing import Annotated

from pydantic import Field

from bnrel.errors import InputError, within
from bnrel.model.entries import Coordinate, Entries, FileName, Length, Name, constant, varying
from bnrel.model.quantities.terms import Quantity, Scope
from bnrel.model.quantities.units import ANGLE, DEGREE, FORCE, KILONEWTON, LENGTH
from bnrel.model.structures.assembly import Assembly, FailsWhen, Gauge, HeldChain, StructureEntries
from bnrel.model.structures.mooring import doubts
from bnrel.model.structures.mooring.anchors import Anchor
from bnrel.model.structures.mooring.assumptions import assumptions_of
from bnrel.model.structures.mooring.built import Built, segment_name
from bnrel.model.structures.mooring.changes import Change
from bnrel.model.structures.mooring.corrosion import with_corrosion
from bnrel.model.structures.mooring.fatigue.damage import with_fatigue
from bnrel.model.structures.mooring.fatigue.sources import Fatigue
from bnrel.model.structures.mooring.from_file import built_from_file, with_static_stiffness
from bnrel.model.structures.mooring.from_lines import built_from_lines, named
from bnrel.model.structures.mooring.line_types import LineType
from bnrel.model.structures.mooring.lines import Lines
from bnrel.model.structures.mooring.pieces import pieces_of
from bnrel.model.structures.mooring.pretensions import pretensioned
from bnrel.model.structures.mooring.routes import seabed_of
from bnrel.model.structures.mooring.strengths import with_strengths
from bnrel.model.structures.mooring.vessel import Slope, Vessel
from bnrel.model.structures.mooring.weather import Current, Rotor, Sea, Wind
from bnrel.model.variables.reading import Variable, median_of
from bnrel.physics.constants import SEAWATER_DENSITY
from bnrel.physics.mooring.equilibria import CAPSIZED
from bnrel.physics.mooring.mooring import SLACK, TENSIONS, TILT, Mooring
from bnrel.physics.mooring.parts import Seabed
from bnrel.physics.sea.hydrodynamics import Hydrodynamics
from bnrel.readers.mooring.files import read_layout

LOAD_UNITS = {"heading": DEGREE, "surge": LENGTH, "height": LENGTH}  # by the name's ending; the rest are forces
MAX_LINES = 1000


class Push(Entries):
    force: Annotated[Variable, varying(FORCE)] = Quantity(0.0)
    heading: Annotated[Variable, varying(ANGLE)] = Quantity(0.0)
    height: Annotated[Variable, varying(LENGTH)] | None = None


class Load(Push):
    surge: Annotated[Variable, varying(LENGTH)] = Quantity(0.0)
    other_forces: dict[Name, Push] = Field(default_factory=dict)

    def named(self) -> dict[str, Variable]:
        others = {f"{name}_{key}": value for name, push in self.other_forces.items() for key, value in push}
        loads = {"force": self.force, "heading": self.heading, "height": self.height, "surge": self.surge, **others}
        return {name: load for name, load in loads.items() if load is not None}


class MooringFailsWhen(FailsWhen):
    tilt: Annotated[float, constant(ANGLE, "positive")] | None = None
    slack: Annotated[bool, Field(strict=True)] = False


class MooringEntries(StructureEntries):
    """Its own ``lines``, or those of a ``moordyn`` file, with one ``anchor`` for all, less its ``cables``."""

    depth: Length | None = None
    slope: Slope | None = None
    vessel: Vessel | None = None
    line_types: dict[str, LineType] = Field(default_factory=dict)
    lines: Annotated[tuple[Lines, ...], Field(min_length=1)] | None = None
    moordyn: FileName | None = None
    anchor: Anchor = Field(default_factory=Anchor)
    cables: tuple[str, ...] | None = None
    changes: dict[str, Change] = Field(default_factory=dict)
    offset_at: tuple[Coordinate, Coordinate] | None = None
    load: Load | None = None
    sea: Sea | None = None
    wind: Wind | None = None
    current: Current | None = None
    rotor: Rotor | None = None
    fatigue: Fatigue | None = None
    fails_when: MooringFailsWhen = Field(default_factory=MooringFailsWhen)

    def assemble(self, scope: Scope) -> Assembly:
        self.one_of("lines", "moordyn")
        built = self._from_file(scope) if self.moordyn else self._from_lines()
        built = pretensioned(built, self._pretension_places(), scope)
        built, strengths = with_strengths(with_corrosion(built, scope), scope)
        self._check_weather()
        hull, hydrodynamics, density = None, None, built.density or SEAWATER_DENSITY
        if self.vessel:
            hydrodynamics = self.vessel.hydrodynamics(density, scope)
            pull = float(built.solver.pull(built.solver.at_rest.forces)[0]) if hydrodynamics else 0.0
            hull = self.vessel.hull(built.yaw, density, pull, hydrodynamics)
        solver = replace(
            built.solver, hull=hull, offset_at=complex(*self.offset_at or (0, 0)) * cmath.rect(1, built.yaw)
        )
        scope.warnings += [*self._doubts(built), *doubts.of_hull(solver)]
        applied = (self.load or Load()).named()
        loads = applied | dict(built.loads)
        static = Assembly(
            solver=solver,
            components=tuple(built.lines),
            modes=solver.modes,
            strengths=strengths,
            loads=loads,
            assumptions=assumptions_of(replace(built, solver=solver), applied if self.load else None, bool(self.sea)),
            load_units={name: LOAD_UNITS.get(name.rpartition("_")[2], KILONEWTON) for name in loads},
            growing=tuple(name for name in applied if name.endswith(("force", "surge"))),
            properties=tuple(built.loads),
            gauges=_gauges(solver, tuple(built.lines)),
            limits=self._limits(solver),
            usual_force=_usual_force(built, scope),
            held_chains=_held_chains(built),
            pieces=tuple(pieces_of(built)),
            incomplete=self._missing(built),
        )
        assembly = self._in_sea(static, replace(built, density=density), hydrodynamics, scope) if self.sea else static
        return with_fatigue(assembly, built, self.fatigue, scope)

    def _in_sea(self, static: Assembly, built: Built, hydrodynamics: Hydrodynamics | None, scope: Scope) -> Assembly:
        assert self.sea and self.vessel
        from bnrel.model.structures.mooring.in_sea import Weather, in_sea  # which few models need
        from bnrel.physics.mooring.storms import SURGE

        weather = Weather(self.sea, self.wind, self.current, self.rotor)
        limits = {**static.limits, SURGE: self.fails_when.offset or math.inf}
        return in_sea(static, built, self.vessel, hydrodynamics, weather, limits, scope)

    def _check_weather(self) -> None:
        if not self.sea:
            for key in ("wind", "current", "rotor"):
                if getattr(self, key):
                    raise InputError(f"{key}: needs a sea, which may have an hs of 0 m")
            if self.vessel and self.vessel.rao:
                raise InputError("vessel.rao: needs a sea")
        elif not self.vessel:
            raise InputError("vessel: is missing; a sea needs a hull with its hydrodynamics, or a table of its RAOs")
        elif self.load and "surge" in self.load.model_fields_set:
            raise InputError("load.surge: does not go with a sea, from which the surge is computed")
        elif self.rule == "paliou":
            raise InputError("rule: in a sea, lines break one after another; give sequential or prm")

    def _doubts(self, built: Built) -> list[str]:
        found = [*built.warnings, *doubts.of_lengths(built), *doubts.of_chains(built), *doubts.of_parts_in_air(built)]
        if self.offset_at is None and (len(built.lines) > 1 or self.fails_when.offset):  # one line may be of a spread
            found += doubts.of_origin(built)
        return found

    def _limits(self, mooring: Mooring) -> dict[str, float]:
        tilt, slack = self.fails_when.tilt, self.fails_when.slack
        if (tilt or slack) and not mooring.hull:
            raise InputError("fails_when: a tilt or a slack tendon needs a hull; give structure.vessel")
        if tilt and tilt >= CAPSIZED:
            raise InputError(f"fails_when.tilt: must be below {math.degrees(CAPSIZED):g} deg, where the hull is lost")
        if slack and not mooring.is_tendon.any():
            raise InputError("fails_when.slack: there is no tendon, which is a line that is taut and nearly vertical")
        return ({TILT: tilt} if tilt else {}) | ({SLACK: 1.0} if slack else {})

    def _pretension_places(self) -> dict[str, str]:
        of_groups = {name: f"lines.{member.group}" for name, member in named(self.lines or ()).items()}
        return of_groups | {name: f"changes.{name}" for name, change in self.changes.items() if change.pretension}

    def _missing(self, built: Built) -> str:
        """What a compile needs, though a solve does not."""
        strong = {name for name, line_type in built.types.items() if line_type.strength()}
        for name, line in reversed(list(built.lines.items())):
            for i, line_type in reversed(list(enumerate(line.types))):
                if line_type not in strong and segment_name(name, i) not in built.capacities:
                    return f"line_types.{line_type}.capacity: is missing; give it, or the chain's grade and diameter"
        return "" if self.load or self.sea else "load: is missing"

    def _from_lines(self) -> Built:
        if not self.depth:
            raise InputError("depth: is missing")
        if "anchor" in self.model_fields_set:
            raise InputError("anchor: belongs in an entry of lines")
        if self.cables:
            raise InputError("cables: goes with a moordyn file; leave them out of the lines instead")
        groups = self.lines or ()
        _refuse_too_many(len(named(groups)))
        seabed = Seabed(self.depth, self.slope.gradient) if self.slope else Seabed(self.depth)
        return built_from_lines(groups, seabed, self.line_types, self.changes)

    def _from_file(self, scope: Scope) -> Built:
        assert self.moordyn
        if self.anchor.model_fields_set & {"position", "radius", "depth"}:
            raise InputError(
                "anchor: the MoorDyn file places the anchors; give only a capacity, a caisson or an uplift"
            )
        place = f"moordyn: {self.moordyn.name}"
        with within(place):
            file = read_layout(self.moordyn, scope.files.path)
            _refuse_too_many(len(file.pieces))
            seabed = seabed_of(file, self.depth, self.slope.gradient if self.slope else None)
        used = file if self.vessel else with_static_stiffness(file)  # a file's storm stiffness needs a vessel
        built = built_from_file(used, place, seabed, self.line_types, self.anchor, self.cables, self.changes)
        warnings = doubts.of_raised_anchors(built.solver, is_depth_stated=bool(self.depth or file.depth))
        if self.load and self.load.surge != Quantity(0.0):
            warnings += doubts.of_storm_stiffness(file.types, built)
        return replace(built, warnings=(*built.warnings, *warnings))


def _refuse_too_many(count: int) -> None:
    if count > MAX_LINES:
        raise InputError(f"{count:,} lines are more than the limit of {MAX_LINES:,}")


def _gauges(mooring: Mooring, lines: tuple[str, ...]) -> dict[str, Gauge]:
    gauges = {
        f"{name}_tension": Gauge(TENSIONS, KILONEWTON, f"The tension at the top of {name}", i)
        for i, name in enumerate(lines)
    }
    if not mooring.hull:
        return gauges
    gauges[TILT] = Gauge(TILT, DEGREE, "The hull's tilt", is_usual=True)
    gauges |= {name: Gauge(name, DEGREE, f"The hull's {name}") for name in ("roll", "pitch")}
    gauges["heave"] = Gauge("heave", LENGTH, "The hull's heave")
    if mooring.is_tendon.any():
        gauges[SLACK] = Gauge(SLACK, None, "Whether any tendon is slack", is_usual=True)
    return gauges


def _usual_force(built: Built, scope: Scope) -> float:
    """The greatest pretension, or if none is stated the weight of the most line that hangs straight down."""
    if built.pretensions:
        return max(median_of(force, scope) for force, _ in built.pretensions.values())
    lines = zip(built.solver.lines, built.solver.ends, strict=True)
    return max(line.weight * min(abs(top[2] - bottom[2]) / line.length, 1) for line, (top, bottom) in lines)


def _held_chains(built: Built) -> dict[str, HeldChain]:
    held = {}
    for name, own in built.types.items():
        if own.chain and not own.follows_diameter:
            held[name] = HeldChain(own.chain.diameter, own.wet_weight or 0.0, own.axial_stiffness or 0.0)
    return held
