title: System B, 4 x 2 lines in 1000 m (after Mousavi, Gardoni and Maadooliat 2013)
# Assumed, since the paper does not give them: the headings, the fairleads at the surface, and the
# caissons' bearing factor and scatter, which are bnrel's calibrated defaults.
structure:
  type: mooring
  depth: 1000 m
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
    - headings: [177.5 deg, 182.5 deg, 267.5 deg, 272.5 deg, 357.5 deg, 2.5 deg, 87.5 deg, 92.5 deg]
      fairlead: {radius: 25 m}
      pretension: 1500 kN
      segments:
        - {type: r4_chain, length: 200 m}
        - {type: insert_wire, length: 2000 m}
        - {type: r5_chain, length: 400 m}
      anchor:
        caisson: {diameter: 1.8 m, length: 10.8 m, shear_strength: 3.8 kPa, strength_gradient: 1.57 kPa/m}
  load: {force: 1350 kN, heading: 0 deg}
  fails_when: {offset: 40 m, failed: 2}
