"""A moored hull in one sea state, in the frequency domain. Numba compiles these loops, as it does those of the statics.

Read them from the bottom up: arithmetic on ``spectra``; the ``mesh`` of a line and its ``impedance``; the coupled
``vibration`` of the hull and the lines in the waves; the ``slow`` motion; the ``peaks`` that follow; the ``overshoot``
after a break; and a whole ``storm``.
"""
