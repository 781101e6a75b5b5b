title: From the sea state to the loss of station, on a 3 x 2 spread mooring in 500 m
# The lines of System A with stronger anchors. Illustrative: the sea, the RAO and the load coefficients are assumed.
period: 1 year
variables:
  hs:
    dist: weibull
    location: 0.5 m
    scale: 1.7 m
    shape: 1.4
    maximum_of: {period: 1 year, duration: 3 h}
  wind: 6 + 2.2 * hs
  surge: {dist: vanmarcke, sigma: motion_std, rate: motion_rate, bandwidth: motion_bandwidth, duration: 3 h}
responses:
  motion:
    sea: {spectrum: jonswap, hs: hs, tp: 4.3 * sqrt(hs)}
    rao: [[4 s, 0.05 m], [8 s, 0.45 m], [12 s, 0.8 m], [16 s, 1.0 m], [30 s, 1.2 m]]
structure:
  type: mooring
  depth: 500 m
  line_types:
    r4_chain:
      wet_weight: 1264 N/m
      axial_stiffness: 600 MN
      friction: 1.0
      capacity: {dist: lognormal, mean: 6449 kN, cov: 0.15}
    insert_wire:
      wet_weight: 334 N/m
      axial_stiffness: 750 MN
      friction: 0.6
      capacity: {dist: lognormal, mean: 8113 kN, cov: 0.15}
    r5_chain:
      wet_weight: 1264 N/m
      axial_stiffness: 600 MN
      friction: 1.0
      capacity: {dist: lognormal, mean: 8224 kN, cov: 0.15}
  lines:
    - headings: [177.5 deg, 182.5 deg, 297.5 deg, 302.5 deg, 57.5 deg, 62.5 deg]
      pretension: 850 kN
      segments:
        - {type: r4_chain, length: 150 m}
        - {type: insert_wire, length: 1200 m}
        - {type: r5_chain, length: 150 m}
      anchor:
        capacity: {dist: lognormal, mean: 9000 kN, cov: 0.2, lower_bound: 4950 kN}
  load:
    force: 4000 * hs**2 + 500 * wind**2  # wave drift and wind
    heading: 0 deg
    surge: surge
    other_forces:
      current: {force: 150 kN, heading: 30 deg}
  fails_when: {offset: 90 m, failed: 2}
