title: A spread mooring whose chain corrodes, and the plan for its inspection
# The layout is illustrative. The rates, the scatters and the costs, in thousands, are assumed, and are no site's.
life: 25 years
installed: 2012-07-01
variables:
  force: {dist: gumbel, mean: 5200 kN, cov: 0.2, yearly: true}
  heading: {dist: categorical, values: [0 deg, 60 deg, 180 deg], probabilities: [0.6, 0.3, 0.1], yearly: true}
  site: {dist: lognormal, mean: 0.5 mm/year, cov: 0.3}  # the water, common to all the lines
inspections:
  caliper: {measures: diameter, error: 1 mm}  # an ROV's, on the thinnest links of one line
  photo: {measures: diameter, error: 3 mm}  # scaled from its video
structure:
  type: mooring
  depth: 300 m
  line_types:
    chain:
      chain:
        grade: R4
        diameter: 100 mm
        cov: 0.08
        corrosion: {dist: lognormal, mean: site, cov: 0.5}  # drawn for each line
  lines:
    - headings: [55 deg, 65 deg, 175 deg, 185 deg, 295 deg, 305 deg]
      pretension: 1200 kN
      segments: [{type: chain, length: 1400 m}]
  load: {force: force, heading: heading}
  fails_when: {failed: 2}
plan:
  inspect: {caliper: [5, 10, 15, 20]}
  repair_at: {caliper: 88 mm}
  costs: {caliper: 25, photo: 8, campaign: 120, repair: 1500, failure: 300000}
  discount_rate: 0.05
