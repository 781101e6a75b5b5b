title: Tendon of a floating cylinder, as published (Abaei and others 2018)
# The surge is the Gumbel of the paper's Table 5, and the bins are as many as in its Table 2.
# Assumed, since the paper does not give them: the scatter of the pretension, modulus and yield stress, and that
# the design load grows in proportion to the yield stress. Eq. 11 has the 2 L^2 that the paper drops put back.
variables:
  critical_surge: 3.5 m
  length: 45 m
  diameter: 100 mm
  area: pi * diameter**2 / 4
  mean_surge: 0.8539 m
  yield_stress: {dist: normal, mean: 100 MPa, cov: 0.1, bins: 10}
  pretension: {dist: normal, mean: 431.2 kN, cov: 0.1, bins: 9}
  modulus: {dist: normal, mean: 73 GPa, cov: 0.05, bins: 10}
  surge: {dist: gumbel, mean: mean_surge, std: 2.0133 m, bins: 22}
  design_load:
    {tendon: cubic_force, surge: critical_surge, pretension: 431.2 kN, axial_stiffness: 73e9 * area, length: length}
  force:
    tendon: linearised_force
    about: mean_surge
    surge: surge
    pretension: pretension
    axial_stiffness: modulus * area
    length: length
limit_states:
  tendon: design_load * yield_stress / 100e6 - force
