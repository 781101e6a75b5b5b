title: VolturnUS-S through a year's storms, from its hydrodynamics and a wave record
# The mooring, the hull and the turbine are from their published figures (Allen and others 2020, NREL/TP-5000-76773).
# We computed the hull's coefficients with Capytaine. The record is generated, and is no real site's.
period: 1 year
variables:
  hs: {metocean: made_up_site.csv.gz, storms: true}
  tp: {metocean: made_up_site.csv.gz, given: hs}
  wind: {metocean: made_up_site.csv.gz, given: hs, of: wind}
  current: {metocean: made_up_site.csv.gz, given: hs, of: current}
  heading: {metocean: made_up_site.csv.gz, given: hs, of: wave_direction}
  batch: {dist: lognormal, mean: 1.0, cov: 0.1, epistemic: true}  # assumed: make and wear, common to all the chain
structure:
  type: mooring
  moordyn: volturnus.dat
  line_types:
    chain:
      chain: {grade: R3, diameter: 185 mm, bias: batch, cov: 0.05}  # the cov is assumed
  vessel:
    mass: 20093 t
    centre_of_gravity: -1.5 m
    inertia: [4.4e10 kg m^2, 4.4e10 kg m^2, 2.37e10 kg m^2]
    wamit: volturnus_hull
    symmetry: 3
    drag:
      - [9.23e5, 0, 0, 0, -8.92e6, 0]
      - [0, 9.23e5, 0, 8.92e6, 0, 0]
      - [0, 0, 2.3e6, 0, 0, 0]
      - [0, 8.92e6, 0, 1.68e10, 0, 0]
      - [-8.92e6, 0, 0, 0, 1.68e10, 0]
      - [0, 0, 0, 0, 0, 4.8e10]
  sea:
    spectrum: jonswap
    hs: hs
    tp: tp
    gamma: 2.75
    heading: heading
    duration: 3 h
    model_error: {dist: lognormal, mean: 1.0, cov: 0.12}  # about what docs/validation.md finds against MoorDyn
  wind:
    speed: wind
    areas:
      tower: {area: 1170 m^2, coefficient: 0.5, height: 75 m}
      columns: {area: 713 m^2, coefficient: 0.7, height: 7.5 m}  # the coefficient is assumed
  current: {speed: current}
  rotor:
    height: 150 m
    thrust: [[3 m/s, 0.20 MN], [5 m/s, 0.55 MN], [7 m/s, 1.07 MN], [9 m/s, 1.76 MN], [10.66 m/s, 2.45 MN],
             [12 m/s, 1.69 MN], [14 m/s, 1.35 MN], [16 m/s, 1.16 MN], [20 m/s, 0.93 MN], [25 m/s, 0.77 MN]]
    parked: {area: 1350 m^2, coefficient: 0.3}  # three blades; the coefficient of feathered ones is assumed
  fails_when: {failed: 1}
