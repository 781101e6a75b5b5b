title: A six-line chain mooring through a year's storms
# The layout, the weather and the loads are illustrative, and are no site's or design's.
period: 1 year
variables:
  hs: {dist: gumbel, location: 7.5 m, scale: 0.7 m}  # the year's worst sea state
  heading: {dist: categorical, values: [0 deg, 120 deg, 240 deg], probabilities: [0.6, 0.3, 0.1]}
structure:
  type: mooring
  depth: 300 m
  line_types:
    chain: {chain: {grade: R4, diameter: 100 mm, link: studless, cov: 0.2}, friction: 0.7}
  lines:
    - headings: [55 deg, 65 deg, 175 deg, 185 deg, 295 deg, 305 deg]  # towards the anchors
      fairlead: {radius: 40 m, depth: 10 m}
      pretension: 1200 kN
      segments: [{type: chain, length: 1400 m}]
  load:
    force: 32000 * hs**2  # expressions are in SI: N, from m
    heading: heading
    surge: 0.9 * hs
  fails_when: {failed: 2}
check: {code: api_rp_2sk, return_period: 100 years}
