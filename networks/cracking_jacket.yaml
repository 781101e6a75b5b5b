title: A jacket whose braces crack and whose walls corrode, through 20 years
# The frame is illustrative. The loads, the stress ranges and the scatters are assumed, and are no platform's.
life: 20 years
variables:
  shear: {dist: gumbel, mean: 2600 kN, cov: 0.25, yearly: true}  # the year's greatest, at the deck
  site: {dist: lognormal, mean: 0.15 mm/year, cov: 0.3}
  stress: {dist: lognormal, mean: 22 MPa, cov: 0.2}  # the equivalent range at a weld, common to all
  flaw: {dist: lognormal, mean: 0.15 mm, cov: 0.66, per_component: true}  # JCSS, from a transcription
  growth: {dist: lognormal, median: 2.0e-13, log_std: 0.4, per_component: true}
  crack:
    crack: paris
    initial: flaw
    c: growth
    c_in: mm
    m: 3
    stress_range: stress
    geometry: 1.12
    cycles: 5e6 /year
    thickness: wall
  wall: 16 mm
inspections:
  eddy: {curve: poor, of: crack}  # under water
structure:
  type: truss
  material: {modulus: 210 GPa, yield_stress: 355 MPa, dist: lognormal, cov: 0.1}
  sections:
    leg: {diameter: 1200 mm, thickness: 35 mm}
    brace: {diameter: 600 mm, thickness: wall, corrosion: {dist: lognormal, mean: site, cov: 0.2}, effective_length_factor: 0.7}
    deck: {diameter: 800 mm, thickness: 25 mm}
  nodes:
    l0: [-12 m, 0 m]
    l1: [-10 m, 20 m]
    l2: [-8 m, 40 m]
    r0: [12 m, 0 m]
    r1: [10 m, 20 m]
    r2: [8 m, 40 m]
  pinned: [l0, r0]
  members:
    m1: [l0, l1, leg]
    m2: [l1, l2, leg]
    m3: [r0, r1, leg]
    m4: [r1, r2, leg]
    m5: [l0, r1, brace]
    m6: [r0, l1, brace]
    m7: [l1, r2, brace]
    m8: [r1, l2, brace]
    m9: [l1, r1, deck]
    m10: [l2, r2, deck]
  loads:
    l2: [shear, -4000 kN]
    r2: [0 kN, -4000 kN]
  wear: {m5: wall - crack, m6: wall - crack, m7: wall - crack, m8: wall - crack}  # a brace is lost once its crack is through
target_error: 0.02
