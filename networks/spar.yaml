title: A spar with bridles under a random storm
# Illustrative, and about the size of a 6 MW floating turbine. Lines 3, 6 and 9 are the legs; the others are their arms.
period: 1 year
variables:
  force: {dist: gumbel, mean: 1300 kN, cov: 0.2}
  heading: {dist: categorical, values: [0 deg, 30 deg, 60 deg], probabilities: [0.5, 0.3, 0.2]}
structure:
  type: mooring
  depth: 200 m
  vessel: {mass: 11500 t, centre_of_gravity: -55 m, waterplane_area: 70 m^2, metacentre: -41 m}
  line_types:
    arm: {chain: {grade: R3, diameter: 100 mm, cov: 0.15}}
    leg: {chain: {grade: R3, diameter: 120 mm, cov: 0.15}}
  lines:
    - headings: [180 deg, 300 deg, 60 deg]
      fairlead: {radius: 7.5 m, depth: 25 m}
      bridle: {type: arm, length: 50 m, spread: 60 deg}
      anchor: {radius: 640 m}
      segments:
        - {type: leg, length: 620 m}
  load: {force: force, heading: heading, height: 50 m, surge: 6 m}
  fails_when: {offset: 60 m, tilt: 12 deg}
