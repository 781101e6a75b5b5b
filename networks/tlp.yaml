title: A tension-leg platform with two tendons at each corner
# The hull and the tendons are those of the MIT/NREL platform for a 5 MW turbine (Matha 2009, NREL/SR-500-45891).
# The load, the strengths and the scatter of the pretension are illustrative.
period: 1 year
variables:
  force: {dist: gumbel, mean: 900 kN, cov: 0.22}
  heading:
    {dist: categorical, values: [0 deg, 30 deg, 90 deg, 180 deg], probabilities: [0.45, 0.3, 0.15, 0.1]}
  pretension: {dist: normal, mean: 3900 kN, cov: 0.04}  # common to all the tendons, as ballast and tide are
structure:
  type: mooring
  depth: 200 m
  vessel: {mass: 9300 t, centre_of_gravity: -32.8 m, waterplane_area: 254.5 m^2, metacentre: -23.5 m}
  line_types:
    tendon:
      wet_weight: 1010 N/m
      axial_stiffness: 1500 MN
      capacity: {dist: lognormal, mean: 9500 kN, cov: 0.15}
  lines:
    - headings: [0 deg, 0 deg, 90 deg, 90 deg, 180 deg, 180 deg, 270 deg, 270 deg]
      fairlead: {radius: 27 m, depth: 47.89 m}
      anchor: {radius: 27 m}
      pretension: pretension
      segments:
        - {type: tendon, length: 151.7 m}
  load: {force: force, heading: heading, height: 90 m}
  fails_when: {failed: 2}
