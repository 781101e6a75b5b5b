"""Surrogates of slow solvers, learned from a few hundred runs that are placed where failure is most in doubt."""
