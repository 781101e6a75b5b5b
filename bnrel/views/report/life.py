"""The results of a life, and its plan."""

from collections.abc import Iterator, Mapping
from functools import partial

from bnrel.figures import chance, chances, estimate
from bnrel.inference.posterior import Posterior
from bnrel.inference.questions.life import risks, timeline_of
from bnrel.markup import html_table, paragraphs
from bnrel.model.evidence import Reading
from bnrel.model.node_names import in_year
from bnrel.model.planning.wording import entries_of
from bnrel.model.timed_evidence import parse_timed
from bnrel.views import fatigue, spreads
from bnrel.views.life import HEADINGS, PART_HEADINGS, part_rows, variable_rows, year_rows
from bnrel.views.plans import CostedPlan, money, plans_html, steps
from bnrel.views.plots import life as plots
from bnrel.views.plots import plans as plan_plots
from bnrel.views.report.dossier import Dossier, Section
from bnrel.views.report.period import MOST_PLOTS
from bnrel.views.report.pictures import WHOLE, picture

NOT_COSTED = "That is the plan as stated. No figure here takes credit for it; bnrel plan --report gives those that do."
ON_YEARS = "An annual probability is given that the system has survived the year before."
ON_PLANS = (
    "Costs are expected and discounted, for the years after any evidence. Each plan is judged on lives of its own. The "
    "other sections have no plan, and so agree with no inspection to within their intervals."
)


def headline_rows(dossier: Dossier) -> Iterator[tuple[str, str]]:
    table = risks(dossier.posterior).dropna(subset="annual")
    if len(table):
        worst = table.loc[year := table["annual"].idxmax()]
        annual, lower, upper = worst[["annual", "annual_lower", "annual_upper"]]
        interval = f" (95% interval {chances(lower, upper)})" if annual and upper >= annual else ""
        yield "Worst year", f"{estimate(annual, upper)} in year {year}{interval}"
    for name in ("stated", "best"):
        if plan := dossier.plans.get(name):
            worst_year = chance(plan.life()["annual"].max())
            costs = f"at an expected cost of {money(plan.expected_cost)}"
            yield (
                f"With the {name} plan",
                f"{chance(plan.failure_probability)}, and {worst_year} in the worst year, {costs}",
            )


def curve(dossier: Dossier) -> str:
    draw = partial(plots.annual, dossier.posterior, risks(dossier.posterior), target=dossier.target)
    return picture(draw, "annual failure probability", WHOLE)


def sections(dossier: Dossier) -> Iterator[Section]:
    posterior, timeline = dossier.posterior, timeline_of(dossier.posterior.compiled)
    yield "By year", paragraphs([ON_YEARS]) + html_table(year_rows(risks(posterior)), HEADINGS)
    if parts := part_rows(posterior):
        yield "Components and limit states", html_table(parts, PART_HEADINGS)
    if timeline.yearly_damage:
        yield fatigue.TITLE, html_table(fatigue.fatigue_rows(timeline.yearly_damage, timeline.years), fatigue.HEADINGS)
    if variables := variable_rows(posterior):
        yield "Variables that do not change", html_table(variables, caption=spreads.TITLE)
    yield "Evidence", _evidence(posterior)
    if dossier.plans:
        yield "Inspection plan", _plans(dossier.plans, dossier.target) + paragraphs(dossier.notes)
    elif dossier.problem and (plan := dossier.problem.plan):
        yield "Inspection plan", paragraphs([" ".join(steps(entries_of(plan.stated, plan))), NOT_COSTED])


def _evidence(posterior: Posterior) -> str:
    found = [parse_timed(text).evidence for text in posterior.evidence]
    measured = dict.fromkeys(each.node for each in found if isinstance(each, Reading))
    ageing = [name for name in measured if in_year(name, 1) in posterior.compiled.nodes][:MOST_PLOTS]
    pictures = [picture(partial(plots.deterioration, posterior, name), name) for name in ageing]
    return (html_table([text] for text in posterior.evidence) if found else "<p>None.</p>") + "".join(pictures)


def _plans(plans: Mapping[str, CostedPlan], target: float | None) -> str:
    years = picture(partial(plan_plots.years, plans, target=target), "annual failure probability under each plan")
    return paragraphs([ON_PLANS]) + plans_html(plans) + picture(partial(plan_plots.costs, plans), "costs") + years
