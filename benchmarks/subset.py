"""OpenTURNS' subset sampling on a public problem, with 10,000 samples at each level."""

import re

import openturns as ot

ot.Log.Show(ot.Log.NONE)
MARGINALS = {
    "normal": ot.Normal,
    "uniform": ot.Uniform,
    "exponential": lambda mean, std: ot.Exponential(1 / mean),
    "lognormal": lambda mean, std: ot.LogNormalMuSigma(mean, std).getDistribution(),
    "gumbel": lambda mean, std: ot.GumbelMuSigma(mean, std).getDistribution(),
}


def subset_sampling(problem, seed):
    """The probability, and the calls that it took. The margin runs as OpenTURNS' own compiled formula."""
    ot.RandomGenerator.SetSeed(seed)
    formula = re.sub(r"\bpi\b", "pi_", problem.margin.replace("**", "^").replace("where", "if"))
    margin = ot.SymbolicFunction(problem.names, [formula])
    inputs = ot.RandomVector(ot.JointDistribution([MARGINALS[family](a, b) for family, a, b in problem.variables]))
    algorithm = ot.SubsetSampling(ot.ThresholdEvent(ot.CompositeRandomVector(margin, inputs), ot.Less(), 0.0))
    algorithm.setMaximumOuterSampling(100)
    algorithm.setBlockSize(100)
    algorithm.run()
    return algorithm.getResult().getProbabilityEstimate(), margin.getEvaluationCallsNumber()
