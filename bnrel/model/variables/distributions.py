"""A ``{dist: ...}`` entry: its parameters, their checks, and the law that they give."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from bnrel.arrays import Array
from bnrel.errors import InputError, unknown, within
from bnrel.model.quantities.terms import Formula, Quantity, Scope, Term, Values, names_in, parse_term
from bnrel.model.quantities.units import ONE, RATE, TIME, Unit
from bnrel.probability.families import FAMILIES, MOMENTS
from bnrel.probability.laws import Certain, Extreme, Floored, Frozen, Law, Truncated
from bnrel.probability.parameters import POSITIVE, discrete_law, law_by_quantile, parametric_law

MAX_BINS = 1000
LARGEST_COV = 4  # a larger one is surely a percentage
FLAGS = ("epistemic", "per_component", "yearly")
OPTIONS = ("truncated", "lower_bound", "maximum_of", "minimum_of", "bins", *FLAGS)
OTHER_NAMES = dict.fromkeys(("gpd", "generalised_pareto", "generalized_pareto", "genpareto"), "gen_pareto")
OTHER_NAMES |= {"student_t": "student", "t": "student"}
MODIFIERS = ("lower_bound", "maximum_of", "minimum_of")
IN_PLACE_OF_MEAN = (("median",), ("characteristic", "fractile"))
SCALED_ONLY = ("lognormal", "weibull", "gamma")  # whose mean follows from a quantile with a cov, and not with a std
SAME_UNIT = {"mean", "std", "location", "scale", "sigma", "low", "mode", "high", "median", "characteristic"}
SAME_UNIT |= {"truncated", "lower_bound", "values", "bins", "value"}


@dataclass(frozen=True)
class Distribution:
    """A random quantity whose parameters may depend on variables.

    ``build`` makes the law from the values of ``parameters``. The items of a list are named ``values.0`` and so on.
    """

    kind: str
    parameters: Mapping[str, Term]
    build: Callable[[Mapping[str, Array]], Law] = field(repr=False)
    bins: int | None = None
    epistemic: bool = False
    per_component: bool = False
    yearly: bool | None = None  # None if the model does not say
    labels: tuple[str, ...] = ()  # of a categorical variable whose values 0, 1, ... only stand for these names

    @property
    def names(self) -> tuple[str, ...]:
        return names_in(self.parameters.values())

    @property
    def is_categorical(self) -> bool:
        return self.kind == "categorical"

    @property
    def is_clock(self) -> bool:
        return self.kind == "clock"

    @property
    def in_own_unit(self) -> dict[str, Term]:
        """The parameters that are of the same kind as the quantity itself."""
        return {key: term for key, term in self.parameters.items() if _is_in_own_unit(key)}

    @property
    def unit(self) -> Unit | None:
        """The unit that its parameters were written in."""
        written = self.in_own_unit.values()
        return next((term.unit for term in written if isinstance(term, Quantity) and term.unit), None)

    def listed(self, key: str) -> list[Term]:
        return [term for name, term in self.parameters.items() if name.startswith(f"{key}.")]

    def law(self, values: Values) -> Law:
        return self.law_with({key: term(values) for key, term in self.parameters.items()})

    def law_with(self, given: Values) -> Law:
        """From the values of its parameters."""
        with np.errstate(all="ignore"):
            law = self.build(given)
        if self.listed("truncated"):
            low, high = given.get("truncated.low", -np.inf), given.get("truncated.high", np.inf)
            law = Truncated(law, np.asarray(low), np.asarray(high))
        if "minimum_of" in given:
            law = Extreme(law, given["minimum_of"], sign=-1)
        if "maximum_of" in given:
            law = Extreme(law, given["maximum_of"], sign=1)
        return Floored(law, given["lower_bound"]) if "lower_bound" in given else law

    def __str__(self) -> str:
        return f"{self.kind}({', '.join(f'{key}={term}' for key, term in self.parameters.items())})"

    def check(self, scope: Scope, wanted: Unit | None = None) -> Unit | None:
        """The unit of the quantity, once the parameters are known to make sense."""
        unit = None
        for key, term in self.parameters.items():
            with within(key):
                if _is_in_own_unit(key):
                    found = scope.check(term, wanted or unit)
                    unit = unit or found
                elif key == "rate" and self.kind == "exponential":
                    scope.check(term)
                else:
                    scope.check(term, {"rate": RATE, "duration": TIME}.get(key, ONE))
                if not (key == "shape" and FAMILIES[self.kind].has_any_shape):
                    _check_range(key, term, scope.constant(term))
        edges = [scope.constant(edge) or 0.0 for edge in self.listed("bins")]
        if np.any(np.diff(edges) <= 0):
            raise InputError("bins: the edges must ascend")
        values = [scope.constant(value) for value in self.listed("values")]
        if len(set(values)) < len(values):
            raise InputError("values: the same value stands twice")
        is_fixed = set(self.names) <= scope.constants.keys()
        if is_fixed and self._is_undefined(scope.constants):
            raise InputError(self._requirement(scope.constants))
        return unit

    def _is_undefined(self, values: Values) -> bool:
        return bool(np.isnan(self.law(values).value(np.zeros(()))))

    def _requirement(self, values: Values) -> str:
        whole = {key: term for key, term in self.parameters.items() if not key.startswith("truncated.")}
        if not replace(self, parameters=whole)._is_undefined(values):  # noqa: SLF001
            return "truncated: the distribution has nothing between low and high"
        if whole.keys() & {"median", "characteristic"}:
            return f"no {self.kind} distribution has this quantile and this scatter"
        return REQUIREMENTS.get(self.kind, f"no {self.kind} distribution has these parameters")

    def is_bare(self, scope: Scope) -> bool:
        return any(map(scope.is_bare, self.in_own_unit.values()))


REQUIREMENTS = {
    "categorical": "probabilities: must sum to 1",
    "uniform": "high must be above low, and cov needs a mean other than zero",
    "lognormal": "mean: must be positive, or above any location",
    "triangular": "mode must lie between low and high",
    "beta": "mean must lie between low and high, and std be below the root of (mean - low) (high - mean)",
    "student": "dof: must be above 2 to have a std; give location and scale instead",
    "gamma": "mean: must be positive",
    "exponential": "mean: must be positive",
    "weibull": "mean: must be above the location, by at most 3000 standard deviations",
    "vanmarcke": "bandwidth: must be at most 1",
    **dict.fromkeys(("normal", "gumbel", "gumbel_min"), "cov: needs a mean other than zero; give std instead"),
}


def is_distribution(entry: Any) -> bool:
    return isinstance(entry, Mapping) or (hasattr(entry, "ppf") and hasattr(entry, "cdf"))


def at_score(variable: Term | Distribution, values: Values, score: Array) -> Array:
    """At a normal score, given the values of those that it reads."""
    return variable.law(values).value(score) if isinstance(variable, Distribution) else variable(values)


def certain(term: Term) -> Distribution:
    """A term in a place that takes a distribution."""
    return Distribution("certain", {"value": term}, lambda given: Certain(given["value"]))


def clock(first: Quantity) -> Distribution:
    """A variable that a life sets, year by year. It is no constant, and anywhere else it has its ``first`` value."""
    return replace(certain(first), kind="clock")


def among(probabilities: Mapping[str, float]) -> Distribution:
    """A choice among names, each of which stands for its position."""
    parameters: dict[str, Term] = {}
    for i, probability in enumerate(probabilities.values()):
        parameters |= {f"values.{i}": parse_term(i), f"probabilities.{i}": parse_term(probability)}
    return Distribution("categorical", parameters, discrete_law, labels=tuple(probabilities))


def parametric(kind: str, **parameters: Term) -> Distribution:
    """A distribution of one of the families."""
    given = {"std" if key == "cov" else key for key in parameters if key.split(".")[0] not in OPTIONS}
    if {"std", "cov"} <= parameters.keys():
        raise InputError("give std or cov, not both")
    for form in FAMILIES[kind].forms:
        if set(form) == given:
            return Distribution(kind, parameters, partial(parametric_law, kind, form))
    if _takes_a_quantile(kind) and given in [{*keys, "std"} for keys in IN_PLACE_OF_MEAN]:
        if kind in SCALED_ONLY and "std" in parameters:
            raise InputError(f"{kind} takes a median or a characteristic value with cov, and not with std")
        return Distribution(kind, parameters, partial(law_by_quantile, kind))
    forms = "; or ".join(_written(form) for form in FAMILIES[kind].forms)
    if _takes_a_quantile(kind):
        forms += "; or median, or characteristic and fractile, with std (or cov)"
    raise InputError(f"{kind} takes {forms}; got {', '.join(parameters) or 'none of them'}")


def parse_distribution(entry: Any) -> Distribution:
    entry = entry if isinstance(entry, Mapping) else {"dist": entry}
    kind = _kind(entry)
    parameters = _parameters(entry, _own_keys(kind))
    edges = {key: parameters.pop(key) for key in list(parameters) if key.startswith("bins.")}
    if kind in FAMILIES:
        distribution = parametric(kind, **parameters)
    elif kind == "categorical":
        distribution = _categorical(entry, parameters)
    else:
        distribution = Distribution(kind, parameters, lambda given: Frozen(entry["dist"]))
    count = None if edges else entry.get("bins")
    if count is not None and not 2 <= count <= MAX_BINS:
        raise InputError(f"bins: must be a list of edges, or a count from 2 to the limit of {MAX_BINS}")
    return replace(distribution, parameters=parameters | edges, bins=count, **_flags(entry))


def _flags(entry: Mapping[str, Any]) -> dict[str, Any]:
    flags = {key: entry[key] for key in FLAGS if key in entry}
    for key, flag in flags.items():
        if not isinstance(flag, bool):
            raise InputError(f"{key}: must be true or false")
        if flag and key != "epistemic" and flags.get("epistemic"):
            raise InputError(f"{key}: an epistemic variable has one value, for all components and in all years")
    return flags


def _is_in_own_unit(key: str) -> bool:
    return key.partition(".")[0] in SAME_UNIT


def _check_range(key: str, term: Term, value: float | None) -> None:
    """``value`` is None for a parameter that is not constant."""
    if value is None:
        if key.startswith(("values.", "bins.")):
            raise InputError("must be constant")
    elif key in POSITIVE and value <= 0:
        raise InputError(f"must be positive, not {term}")
    elif key == "cov" and value > LARGEST_COV:
        raise InputError(f"is a ratio, such as 0.1 or 10 %; for a scatter as wide as {term}, give std")
    elif key == "fractile" and not 0 < value < 1:
        raise InputError(f"is the probability of a lower value, such as 0.05 or 5 %, not {term}")
    elif key.startswith("probabilities.") and not 0 <= value <= 1:
        raise InputError(f"must be between 0 and 1, not {term}")


def _written(form: tuple[str, ...]) -> str:
    return ", ".join("std (or cov)" if key == "std" else key for key in form)


def _takes_a_quantile(kind: str) -> bool:
    """In place of its mean. A beta's is bounded, and so cannot be found by moving or scaling it."""
    return kind in FAMILIES and kind != "beta" and MOMENTS in FAMILIES[kind].forms


def _own_keys(kind: str) -> list[str]:
    if kind == "categorical":
        return ["values", "probabilities"]
    keys = [key for form in FAMILIES[kind].forms for key in form] if kind in FAMILIES else []
    if _takes_a_quantile(kind):
        keys += [key for own in IN_PLACE_OF_MEAN for key in own]
    return [*keys, "cov"] if "std" in keys else keys


def _parameters(entry: Mapping[str, Any], own_keys: list[str]) -> dict[str, Term]:
    allowed = dict.fromkeys([*own_keys, "dist", *OPTIONS])
    parameters: dict[str, Term] = {}
    for key, item in entry.items():
        if key not in allowed:
            raise unknown("key", key, allowed)
        with within(key):
            if key in ("values", "probabilities") or (key == "bins" and not isinstance(item, int)):
                parameters |= {f"{key}.{i}": parse_term(each) for i, each in enumerate(_items(item))}
            elif key == "truncated":
                if not isinstance(item, Mapping) or not item or not item.keys() <= {"low", "high"}:
                    raise InputError("expected low, high or both, as in {low: 0 m}")
                parameters |= {f"{key}.{end}": parse_term(each) for end, each in item.items() if each is not None}
            elif key == "maximum_of" and isinstance(item, Mapping):
                parameters[key] = _sea_states_in(item)
            elif key in (*own_keys, *MODIFIERS):
                parameters[key] = parse_term(item)
    return parameters


def _categorical(entry: Mapping[str, Any], parameters: Mapping[str, Term]) -> Distribution:
    distribution = Distribution("categorical", parameters, discrete_law)
    if not 2 <= len(distribution.listed("values")) == len(distribution.listed("probabilities")):
        raise InputError("categorical takes two or more values, and as many probabilities")
    if "truncated" in entry:
        raise InputError("truncated: a categorical variable just leaves out the values that it does not take")
    if "bins" in entry or "lower_bound" in entry:
        raise InputError("categorical takes neither bins nor lower_bound")
    return distribution


def _kind(entry: Mapping[str, Any]) -> str:
    if "dist" not in entry:
        raise InputError(f"a distribution needs the key 'dist'; this has {', '.join(map(str, entry)) or 'none'}")
    dist = entry["dist"]
    if hasattr(dist, "ppf"):
        if not hasattr(dist, "dist") or not hasattr(dist, "pdf") or hasattr(dist.dist, "pmf"):
            raise InputError("dist: a SciPy distribution must be continuous and frozen, such as norm(10, 2)")
        return f"scipy {dist.dist.name}"
    kind = str(dist).strip().lower()
    kind = OTHER_NAMES.get(kind, kind)
    if kind not in (*FAMILIES, "categorical"):
        raise unknown("dist", dist, (*FAMILIES, "categorical"))
    return kind


def _sea_states_in(entry: Mapping[str, Any]) -> Term:
    """``{period: 1 year, duration: 3 h}``: how many sea states of that duration the period holds."""
    if set(entry) != {"period", "duration"}:
        raise InputError("expected a number, or {period: 1 year, duration: 3 h}")
    times = {key: parse_term(item) for key, item in entry.items()}
    return Formula(lambda period, duration: period / duration, times, ONE, dict.fromkeys(times, TIME), "ratio")


def _items(entry: Any) -> Sequence[Any]:
    if not isinstance(entry, list | tuple | np.ndarray) or not 0 < len(entry) <= MAX_BINS:
        raise InputError(f"expected a list, within the limit of {MAX_BINS} items")
    return list(entry)
