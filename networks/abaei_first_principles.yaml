title: Tendon of a floating cylinder, from the sea state up (after Abaei and others 2018)
# The cylinder is that of the paper's Table 4, and the Weibull is the one behind its Table 5.
# Assumed: 5% damping, a 3-hour sea state, and the scatter of the modulus and yield stress.
period: one 3-hour sea state
variables:
  length: 45 m
  diameter: 100 mm
  area: pi * diameter**2 / 4
  pretension: 431.2 kN
  hs: {dist: weibull, location: 0.594 m, scale: 2.29 m, shape: 1.385}
  surge: {dist: vanmarcke, sigma: motion_std, rate: motion_rate, bandwidth: motion_bandwidth, duration: 3 h}
  modulus: {dist: normal, mean: 73 GPa, cov: 0.05}
  yield_stress: {dist: normal, mean: 100 MPa, cov: 0.1}
  tension: {tendon: tension, surge: surge, pretension: pretension, axial_stiffness: modulus * area, length: length}
responses:
  motion:
    sea: {spectrum: pierson_moskowitz, hs: hs, tz: sqrt(32 * pi * hs / 9.81)}
    cylinder:
      radius: 2 m
      draft: 5 m
      mass: 17.58 t
      pretension: pretension
      tendon_length: length
      damping: 0.05
      density: 1000 kg/m^3
limit_states:
  tendon: yield_stress * area - tension
