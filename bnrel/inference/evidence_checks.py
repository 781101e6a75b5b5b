"""Whether a network's tables can answer under some evidence, and what to tell the user if they cannot."""

from collections.abc import Iterable, Sequence

import numpy as np

from bnrel.errors import InputError, listed
from bnrel.figures import LEAST_PROBABILITY
from bnrel.inference import interval
from bnrel.inference.answer_errors import (
    WARNED_OF,
    Error,
    error_of_evidence,
    error_of_failure,
    error_of_states,
    errors_by_state,
    hides_error_of_bins,
    tolerance_of,
)
from bnrel.inference.posterior import Posterior
from bnrel.inference.state_intervals import SampleAnswers
from bnrel.model.node_names import SYSTEM
from bnrel.tables.node import Role

WIDE = 2.0  # upper / lower of an interval that is worth a warning, whatever the tolerance
ALL_BUT_NEVER = 1e-30  # a loss this unlikely is surely meant as an accident, and a measurement is a slip
USUAL_MISFIT = 15  # the most that a sound measurement takes off the evidence's log-likelihood, however sharp it is
MOST_QUOTED = 8  # items of evidence or nodes in a message
TOO_ROUGH = "the tables are too thin or too coarse"
ADVICE_ON_A_FILE = "; the model or its saved network can be refined for it"
ADVICE = "; giving it when the model is compiled aims the sampling at it"


def is_good_enough(answers: SampleAnswers, names: Iterable[str], error: Error = error_of_states) -> bool:
    """Whether the tables need no refinement for these nodes, nor for the probability of the evidence."""
    posterior = answers.posterior
    if posterior.inference.log_evidence == -np.inf:
        return _is_ruled_out(posterior)
    if hides_error_of_bins(posterior) or any(each.size < interval.THIN for each in answers.agreeing):
        return False
    tolerance = tolerance_of(posterior)
    return error_of_evidence(posterior) <= tolerance and all(error(answers, name) <= tolerance for name in names)


def check_evidence(posterior: Posterior) -> list[str]:
    """Refuses evidence that is impossible. Returns warnings, if the tables are too thin or coarse for ``system``."""
    if not posterior.observations:
        return []
    compiled, quoted, advice = posterior.compiled, _quoted(posterior), _advice(posterior)
    if posterior.inference.log_evidence == -np.inf:
        if _is_ruled_out(posterior):
            raise InputError(f"evidence {quoted} is impossible")
        raise InputError(f"evidence {quoted} is impossible, or too rare for any sample to show it{advice}")
    if _is_one_loss(posterior) and posterior.inference.log_evidence < np.log(ALL_BUT_NEVER):
        (name,) = posterior.observations
        doubt = "" if compiled.absorbed else ", and is too rare for these tables to be relied on"
        return [f"{quoted} all but never comes about by overload{doubt}; for another cause, say '{name} removed'"]
    measurements = sum(bool(seen.error) for seen in posterior.observations.values())
    if measurements and posterior.inference.log_evidence < np.log(ALL_BUT_NEVER) - USUAL_MISFIT * measurements:
        return [f"the model all but never gives {quoted}; check each measurement's sign, unit and error"]
    if not compiled.samples:
        return _doubts_without_sample(posterior)
    found = interval.estimate(compiled, posterior.observations)
    if found.size < interval.THIN:
        return [f"the tables are too thin under {quoted}: {found.size:.0f} effective samples agree with it{advice}"]
    if hides_error_of_bins(posterior):
        return [f"the tables are too coarse under {quoted}: it is answered for whole bins{advice}"]
    lower, upper = interval.bounds(posterior, float(posterior.inference.joint(SYSTEM)[1]), found)
    is_wide = upper > max(WIDE * lower, LEAST_PROBABILITY) and any(sample.failed.any() for sample in compiled.samples)
    if is_wide or error_of_failure(SampleAnswers(posterior), SYSTEM) > WARNED_OF * tolerance_of(posterior):
        if lower == 0 and not found.probability > 0:
            return [f"no sample fails under {quoted}: the probability is zero, or else below {upper:.2g}{advice}"]
        known = f"the failure probability is only known to lie between {lower:.2g} and {upper:.2g}"
        cause = "the solver's runs are too few, or the tables too coarse," if compiled.brackets else TOO_ROUGH
        return [f"{cause} under {quoted}: {known}{advice}"]
    if error_of_evidence(posterior) > WARNED_OF * tolerance_of(posterior):
        return [f"{TOO_ROUGH} under {quoted} to tell how likely that evidence is{advice}"]
    return []


def check_nodes(answers: SampleAnswers, names: Iterable[str], error: Error = error_of_states) -> list[str]:
    """A warning of those among the nodes whose posteriors are in doubt.

    With no evidence, only components and limit states are judged. The compile has checked the system, and the tables
    know the others' likely states far better than the sample does.
    """
    posterior = answers.posterior
    if not posterior.compiled.samples:
        return []
    if not posterior.observations:
        names = [name for name in names if posterior.compiled.nodes[name].role in (Role.COMPONENT, Role.LIMIT_STATE)]
    most = WARNED_OF * tolerance_of(posterior)
    rough = [name for name in names if error(answers, name) > most]
    if not rough:
        return []
    problem = f"the posterior of {listed(rough, MOST_QUOTED)} may be more than {most:.0%} off"
    if error is error_of_states:
        likeliest = max(posterior.marginal(name)[errors_by_state(answers, name) > most].max() for name in rough)
        problem += f", in states of probability {likeliest:.2g} or less"
    if not posterior.observations:
        return [f"{problem}; a smaller target_error draws more samples"]
    return [f"{TOO_ROUGH} under {_quoted(posterior)}: {problem}{_advice(posterior)}"]


def check_joint(posterior: Posterior, names: Sequence[str]) -> list[str]:
    """A warning if several nodes are asked about together, and a refinement has lost how one depends on the others."""
    nodes = posterior.compiled.nodes
    variables = [nodes[name] for name in names if nodes[name].role == Role.VARIABLE]
    leaves = [node.name for node in variables if any(nodes[each].role != Role.VARIABLE for each in node.parents)]
    if len(names) < 2 or not leaves:
        return []
    return [f"the refined network has lost how {leaves[0]} acts with the other nodes; rely on the intervals alone"]


def _doubts_without_sample(posterior: Posterior) -> list[str]:
    """Of an XDSL file. One that bnrel has sampled says which single clicks are in doubt, and no more."""
    nodes, quoted = posterior.compiled.nodes, _quoted(posterior)
    clicked = [nodes[name] for name in posterior.observations if nodes[name].role != Role.EVIDENCE]
    if interval.rests_on_rare_states(posterior):
        return [f"{quoted} rests on states that this file marks as too rare to be relied on{ADVICE_ON_A_FILE}"]
    if interval.cuts_bins(posterior):
        return [f"{quoted} cuts across bins, and this file has no sample to tell how far that puts the answer out"]
    was_checked = len(clicked) <= 1 and all(node.rare is not None for node in clicked)
    if not was_checked and any(node.sampled for node in nodes.values()):
        return [f"this file has no sample to tell whether its tables are too thin under {quoted}{ADVICE_ON_A_FILE}"]
    return []


def _is_ruled_out(posterior: Posterior) -> bool:
    """Of evidence that the tables give no chance: whether that is certainly right."""
    samples = posterior.compiled.samples
    if not samples:
        return interval.without_sampling(posterior).log_evidence == -np.inf
    return all(sample.exact for sample in samples) and not SampleAnswers(posterior).all_agree


def _quoted(posterior: Posterior) -> str:
    return listed([f"'{text}'" for text in posterior.evidence], MOST_QUOTED)


def _advice(posterior: Posterior) -> str:
    compiled = posterior.compiled
    if not compiled.samples:
        return ADVICE_ON_A_FILE
    return "" if compiled.absorbed or set(posterior.evidence) <= set(compiled.given) else ADVICE


def _is_one_loss(posterior: Posterior) -> bool:
    """Whether all the evidence is that one component has failed."""
    if len(posterior.observations) != 1:
        return False
    ((name, seen),) = posterior.observations.items()
    return posterior.compiled.nodes[name].role == Role.COMPONENT and seen.says_failed
