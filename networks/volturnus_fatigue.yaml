title: VolturnUS-S on a lighter chain that tires and corrodes, through 25 years
# The hull and the turbine are those of volturnus_sea. The record is generated, and is no real site's. The chain is
# thinner than the published one, so that its fatigue matters. The scatters, the corrosion and the costs are assumed.
life: 25 years
target_error: 0.05  # which takes some minutes; `bnrel fatigue` takes seconds
variables:
  hs: {metocean: made_up_site.csv.gz, storms: true}
  tp: {metocean: made_up_site.csv.gz, given: hs}
  wind: {metocean: made_up_site.csv.gz, given: hs, of: wind}
  current: {metocean: made_up_site.csv.gz, given: hs, of: current}
  heading: {metocean: made_up_site.csv.gz, given: hs, of: wave_direction}
structure:
  type: mooring
  moordyn: volturnus.dat
  line_types:
    chain:
      chain: {grade: R4, diameter: 150 mm, link: studless, cov: 0.05, corrosion: {dist: lognormal, mean: 0.3 mm/year, cov: 0.3}}
      fatigue:
        curve: e301_studless
        below_mean: 2
        scatter: {link: 0.12, line: 0.16}
        miner: {dist: lognormal, mean: 1, cov: 0.3}
  fatigue:
    metocean: made_up_site.csv.gz
    model_error: {dist: lognormal, mean: 1, cov: 0.15}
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
