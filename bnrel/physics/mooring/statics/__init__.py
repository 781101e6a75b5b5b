"""The static solver's inner loops, which Numba compiles. They take the records of ``records`` and allocate nothing.

Read them from the bottom up: a piece of ``catenary``, an arch of ``shooting``, a whole ``line``, the forces on the hull
and the junctions in ``balance``, and their ``equilibrium``. Numba is slow to import, so import these late.
With NUMBA_DISABLE_JIT=1 they run as plain Python, for a debugger.
"""
