import pytest

import bnrel
from benchmarks.plan_cases import CASES, lognormal
from bnrel import InputError
from bnrel.api.model import checked_model
from bnrel.model.planning.wording import entries_of

WELD, BAR, BUNDLE, MOORING = (
    CASES[name].entries
    for name in (
        "a weld, by eddy current",
        "a bar, measured and followed up",
        "a bundle that cracks",
        "a mooring that corrodes",
    )
)


def planning(entries, overrides=None):
    return checked_model(bnrel.Model(**entries), overrides).problem.plan


@pytest.mark.parametrize("name", CASES)
def test_a_plan_reads_back_from_the_entries_that_it_gives(name):
    entries, problem = CASES[name].entries, planning(CASES[name].entries)
    again = planning(entries | {"plan": entries["plan"] | entries_of(problem.stated, problem)})
    assert again.stated == problem.stated


def test_a_repair_draws_again_what_only_its_own_parts_read():
    variables = {name: lognormal(1, 0.2) for name in ("a", "b", "shared")} | {"bias": lognormal(1, 0.1, epistemic=True)}
    model = {
        "life": "5 years",
        "variables": variables
        | {"t": "1 year", "wear_a": "a * bias * shared * age / t", "wear_b": "b * shared * age / t"},
        "inspections": {"look": {"finds": "min(wear_a / 9, 1)"}},
        "limit_states": {"first": "9 - wear_a", "second": "9 - wear_b"},
        "plan": {"costs": {"look": 1, "repair": {"first": 2, "others": 3}, "failure": 9}, "discount_rate": "5 %"},
    }
    items = planning(model).items
    assert [(item.parts, item.variables, item.cost) for item in items.values()] == [
        (("first",), ("a",), 2),
        (("second",), ("b",), 3),
    ]


def test_a_component_keeps_what_is_common_and_may_have_a_cost_of_its_own():
    problem = planning(BUNDLE, {"plan.costs.f2_eddy": 7})
    assert problem.items["f1"].variables == ("f1_flaw", "f1_log_c")
    assert [check.cost for check in problem.checks.values()] == [1, 7, 1, 1]


def test_an_inspection_reads_a_structures_own_variable_by_its_ending():
    problem = checked_model(bnrel.Model(**MOORING)).problem
    assert problem.measurements["line_2_caliper"].names == ("line_2_diameter",)
    assert problem.gaugings["caliper"][:2] == (0.001, -1)
    assert planning(WELD).checks["sizing"].gauging.sign == 1


def test_a_part_that_ages_by_year_is_warned_of():
    assert "let it read age" in planning(WELD, {"variables.crack": "flaw * year"}).warnings[0]
    assert not planning(WELD).warnings


@pytest.mark.parametrize(
    ("entries", "overrides", "message"),
    [
        (WELD, {"life": None, "inspections": None}, "plan: needs a life"),
        (WELD, {"plan.inspect.eddy": [5, 31]}, "years 1 to 30; got 31"),
        (WELD, {"plan.inspect.eddy": [5, 5]}, "stands twice"),
        (WELD, {"plan.inspect.eddy": [5.5]}, "whole number"),
        (WELD, {"plan.inspect.edy": [5]}, "did you mean 'eddy'"),
        (WELD, {"plan.costs.eddy": None}, "eddy"),
        (WELD, {"plan.costs.failure": None}, "failure: is missing"),
        (WELD, {"plan.costs.repair": -1}, "repair: must be zero or more"),
        (WELD, {"plan.costs.repiar": 1}, "did you mean 'repair'"),
        (WELD, {"plan.discount_rate": 5}, "below 1"),
        (WELD, {"plan.discount_rate": None}, "discount_rate: is missing"),
        (WELD, {"plan.least_age": 5}, "with its unit"),
        (WELD, {"plan.least_age": "18 months"}, "whole number of years"),
        (WELD, {"plan.inspect.sizing": [5]}, "repair_at.sizing: is missing"),
        (WELD, {"plan.repair_at": {"eddy": 3}}, "unknown inspection that measures"),
        (WELD, {"plan.replace": {"bolt": [3]}}, "unknown component or limit state"),
        (WELD, {"inspections.sizing.measures": "flaw"}, "worse: is missing"),
        (WELD, {"inspections.sizing.measures": "2 * crack"}, "the name of a variable"),
        (WELD, {"inspections.sizing.error": None}, "goes with its error"),
        (WELD, {"inspections.eddy.finds": 0.5}, "nothing to repair"),
        (WELD, {"correlations": [["flaw", "stress", 0.5]], "variables.stress.epistemic": True}, "only one again"),
        (BAR, {"plan.repair_at.caliper": 92}, "state its unit"),
        (BAR, {"plan.repair_at.caliper": "92 kN"}, "expected a length"),
        (BAR, {"inspections.caliper.error": "0 mm"}, "must be positive"),
        (BUNDLE, {"plan.costs.repair": {"f1": 3}}, "f2: is missing"),
        (
            MOORING,
            {
                "inspections.coupon": {"measures": "site", "error": "0.1 mm/year", "worse": "higher"},
                "plan.costs.coupon": 1,
            },
            "only one of the two",
        ),
    ],
)
def test_refusals(entries, overrides, message):
    with pytest.raises(InputError, match=message):
        planning(entries, overrides)


@pytest.mark.parametrize(
    ("evidence", "message"),
    [
        ("system failed in year 3", "nothing to plan"),
        ("system safe", "no year to plan"),
        ("caliper = 93 mm +- 1 mm in year 3", "name the variable, such as diameter"),
    ],
)
def test_evidence_that_leaves_no_plan_is_refused(evidence, message):
    with pytest.raises(InputError, match=message):
        bnrel.plan(bnrel.Model(**BAR), given=evidence)
