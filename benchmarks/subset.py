"""OpenTURNS' subset sampling, with 10,000 samples at each level, and its FORM, on a public problem."""

import re
from contextlib import suppress

import openturns as ot

ot.Log.Show(ot.Log.NONE)
MARGINALS = {
    "normal": ot.Normal,
    "uniform": ot.Uniform,
    "exponential": lambda mean, std: ot.Exponential(1 / mean),
    "lognormal": lambda mean, std: ot.LogNormalMuSigma(mean, std).getDistribution(),
    "gumbel": lambda mean, std: ot.GumbelMuSigma(mean, std).getDistribution(),
}


def formula_of(problem):
    formula = re.sub(r"\bpi\b", "pi_", problem.margin.replace("**", "^").replace("where", "if"))
    return ot.SymbolicFunction(problem.names, [formula])


def failure_of(problem, margin):
    inputs = ot.RandomVector(ot.JointDistribution([MARGINALS[family](a, b) for family, a, b in problem.variables]))
    return ot.ThresholdEvent(ot.CompositeRandomVector(margin, inputs), ot.Less(), 0.0)


def form(problem):
    """The probability, or None, and the calls. The margin is a black box, so its gradient takes calls too.

    Abdo-Rackwitz goes first, and COBYLA where that does not converge.
    """
    formula, calls = formula_of(problem), []
    margin = ot.PythonFunction(len(problem.names), 1, lambda x: calls.append(x) or formula(x))
    event = failure_of(problem, margin)
    for solver in (ot.AbdoRackwitz(), ot.Cobyla()):
        solver.setStartingPoint(event.getAntecedent().getDistribution().getMean())
        algorithm = ot.FORM(solver, event)
        with suppress(RuntimeError, TypeError):
            algorithm.run()
            return algorithm.getResult().getEventProbability(), len(calls)
    return None, len(calls)


def subset_sampling(problem, seed):
    """The probability, and the calls that it took. The margin runs as OpenTURNS' own compiled formula."""
    ot.RandomGenerator.SetSeed(seed)
    margin = formula_of(problem)
    algorithm = ot.SubsetSampling(failure_of(problem, margin))
    algorithm.setMaximumOuterSampling(100)
    algorithm.setBlockSize(100)
    algorithm.run()
    return algorithm.getResult().getProbabilityEstimate(), margin.getEvaluationCallsNumber()
