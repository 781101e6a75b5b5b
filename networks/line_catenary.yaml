title: Catenary line with uncertain parameters (after Rendon-Conde and Heredia-Zavoni 2015)
# Illustrative: the paper's case data are not at hand, so every number here is assumed.
period: the 100-year storm
variables:
  hs: {dist: lognormal, mean: 11 m, cov: 0.08}
  mean_tension: 2.0e6 + 8000 * hs**2
  tension_per_hs: {dist: lognormal, mean: 55 kN/m, cov: 0.12, epistemic: true}
  strength_std: {dist: lognormal, mean: 500 kN, cov: 0.2, epistemic: true}
  dynamic_tension:
    {dist: vanmarcke, sigma: tension_per_hs * hs, rate: 0.45 / sqrt(hs), duration: 3 h, bandwidth: 0.6}
  # The line is a series of segments: chain at both ends, and wire between.
  chain: {dist: gumbel_min, mean: 9500 kN, std: strength_std, minimum_of: 2}
  wire: {dist: gumbel_min, mean: 10000 kN, cov: 0.04}
limit_states:
  line: min(chain, wire) - mean_tension - dynamic_tension
keep: [hs]
