title: System A, 3 x 2 lines in 500 m (after Mousavi, Gardoni and Maadooliat 2013)
# Assumed, since the paper does not give them: the headings, the fairleads at the surface, and the
# caissons' bearing factor and scatter, which are bnrel's calibrated defaults.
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
      fairlead: {radius: 25 m}
      pretension: 850 kN
      segments:
        - {type: r4_chain, length: 150 m}
        - {type: insert_wire, length: 1200 m}
        - {type: r5_chain, length: 150 m}
      anchor:
        caisson: {diameter: 1.5 m, length: 9.0 m, shear_strength: 3.8 kPa, strength_gradient: 1.57 kPa/m}
  load: {force: 850 kN, heading: 0 deg}
  fails_when: {offset: 20 m, failed: 2}
