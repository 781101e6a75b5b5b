title: System H, 6 x 2 lines (after Mousavi, Gardoni and Maadooliat 2013)
# Assumed, since the paper does not give them: the headings, the fairleads at the surface, and the
# caissons' bearing factor and scatter, which are bnrel's calibrated defaults.
# Assumed too: the load rose. Twelve directions are equally likely, and the load is greatest towards the east.
variables:
  heading:
    dist: categorical
    values: [0 deg, 30 deg, 60 deg, 90 deg, 120 deg, 150 deg, 180 deg, 210 deg, 240 deg, 270 deg, 300 deg, 330 deg]
    probabilities: [1/12, 1/12, 1/12, 1/12, 1/12, 1/12, 1/12, 1/12, 1/12, 1/12, 1/12, 1/12]
  eastward_force: 800 kN
structure:
  type: mooring
  depth: 1500 m
  line_types:
    rig_wire:
      wet_weight: 300 N/m
      axial_stiffness: 440 MN
      friction: 0.2
      capacity: {dist: lognormal, mean: 6580 kN, cov: 0.1}
    polyester:
      wet_weight: 50 N/m
      axial_stiffness: 220 MN
      friction: 0.1
      capacity: {dist: lognormal, mean: 7848 kN, cov: 0.15}
    wire_rope:
      wet_weight: 350 N/m
      axial_stiffness: 470 MN
      friction: 0.1
      capacity: {dist: lognormal, mean: 7063 kN, cov: 0.1}
  lines:
    - headings: [177.5 deg, 182.5 deg, 237.5 deg, 242.5 deg, 297.5 deg, 302.5 deg, 357.5 deg, 2.5 deg, 57.5 deg, 62.5 deg, 117.5 deg, 122.5 deg]
      fairlead: {radius: 25 m}
      pretension: 400 kN
      segments:
        - {type: rig_wire, length: 200 m}
        - {type: polyester, length: 2500 m}
        - {type: wire_rope, length: 630 m}
      anchor:
        caisson: {diameter: 1.1 m, length: 6.6 m, shear_strength: 3.8 kPa, strength_gradient: 1.57 kPa/m}
  load:
    force: eastward_force * (0.85 + 0.15 * cos(heading))
    heading: heading
  fails_when: {offset: 60 m, failed: 2}
