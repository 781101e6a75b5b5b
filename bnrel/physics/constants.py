"""Physical constants, in SI."""

GRAVITY = 9.81
SEAWATER_DENSITY = 1025.0
KILO = 1e3
YEAR = 365.25 * 24 * 3600
