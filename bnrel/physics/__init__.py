"""Deterministic solvers: arrays in, arrays out, SI units, no probability."""
