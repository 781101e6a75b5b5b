title: Mooring of the VolturnUS-S 15 MW floating turbine, under annual extreme seas
# The mooring is from its published dimensions (Allen and others 2020, NREL/TP-5000-76773): three 850 m lines of
# 185 mm R3 studless chain in 200 m of water. Everything marked "assumed" is illustrative, and no site's or design's.
# The target is an annual probability of 1e-4. With a line gone beforehand: --set "structure.removed=[line_2]"
# Its drift force is some seven times this hull's, and so far too high. For computed loads, see volturnus_sea.
period: 1 year
variables:
  hs: {dist: gumbel, location: 6.9 m, scale: 0.95 m}  # assumed: the year's worst sea state; 10.6 m in 50 years
  heading:  # assumed
    {dist: categorical, values: [0 deg, 30 deg, 60 deg], probabilities: [0.5, 0.3, 0.2]}
  wind: 12 + 3.2 * hs  # assumed, in m/s at the hub
  wind_force: 1100 * wind**2  # assumed: parked rotor, tower and hull
  drift_force: 9000 * hs**2  # assumed
  current_force: 350 kN  # assumed
  surge: {dist: gumbel, mean: 1.1 * hs, cov: 0.15}  # assumed: the storm's greatest dynamic offset
  batch: {dist: lognormal, mean: 1.0, cov: 0.1, epistemic: true}  # assumed: make and wear, common to all the chain
structure:
  type: mooring
  depth: 200 m
  line_types:
    chain:
      wet_weight: 5844 N/m
      axial_stiffness: 3270 MN
      chain: {grade: R3, diameter: 185 mm, bias: batch, cov: 0.05}  # the cov is assumed
  lines:
    - headings: [180 deg, 60 deg, 300 deg]
      fairlead: {radius: 58 m, depth: 14 m}
      anchor: {radius: 837.6 m}
      segments:
        - {type: chain, length: 850 m}
  load: {force: wind_force + drift_force + current_force, heading: heading, surge: surge}
  fails_when: {failed: 1}
