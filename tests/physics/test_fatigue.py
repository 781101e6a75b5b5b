import math

import numpy as np
import pytest
from scipy.integrate import quad

from bnrel.physics.fatigue import Band, counted, drag_factor, mean_thinning, narrow_band_moment, spectral_moment
from bnrel.physics.sea import spectra

STEP = 0.2


def gaussian_band(std, frequency, rng, count=2**19):
    omega = 2 * np.pi * np.fft.rfftfreq(count, STEP)
    amplitudes = np.exp(-(((omega / frequency - 1) / 0.2) ** 2)) * ([1, 1j] @ rng.standard_normal((2, len(omega))))
    series = np.fft.irfft(amplitudes)
    return std * series / series.std()


def band(std, frequency):
    return Band(np.array(float(std)), np.array(float(frequency)))


def test_rainflow_gives_the_count_of_the_standards_own_example():
    ranges, counts = counted(np.array([-2, 1, -3, 5, -1, 3, -4, 4, -2.0]))
    assert {size: counts[ranges == size].sum() for size in set(ranges)} == {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}


def test_a_constant_tension_has_no_moment():
    assert counted(np.ones(10)).moment(3) == 0


@pytest.mark.parametrize("slow", [0, 0.5, 1, 3])
@pytest.mark.parametrize("m", [3, 5])
def test_the_dual_narrow_band_is_near_the_rainflow_count_of_a_gaussian_tension(slow, m):
    rng = np.random.default_rng(0)
    tension = gaussian_band(1, 0.6, rng) + gaussian_band(slow, 0.05, rng)
    theirs = counted(tension).moment(m) / (STEP * len(tension))
    assert 0.85 < spectral_moment(band(1, 0.6), band(slow, 0.05), m) / theirs < 1.45


def test_either_band_alone_is_a_narrow_band_and_neither_is_no_cycle():
    alone, nothing = band(2, 0.3), band(0, 0)
    expected = 0.3 / (2 * math.pi) * quad(lambda a: (2 * a) ** 3 * a / 4 * math.exp(-(a**2) / 8), 0, 50)[0]
    found = narrow_band_moment(alone, 3), spectral_moment(alone, nothing, 3), spectral_moment(nothing, alone, 3)
    assert found == pytest.approx([expected] * 3)
    assert spectral_moment(nothing, nothing, 3) == 0


def test_two_bands_do_more_damage_than_either():
    rng = np.random.default_rng(1)
    waves, slow = (
        Band(rng.lognormal(0, 2, 500), rng.uniform(0.3, 1.5, 500)),
        Band(np.ones(500), rng.uniform(0.02, 0.2, 500)),
    )
    for m in (3, 4.09, 5.05):
        either = np.maximum(narrow_band_moment(waves, m), narrow_band_moment(slow, m))
        assert (spectral_moment(waves, slow, m) > 0.99 * either).all()


@pytest.mark.parametrize("m", [3, 5])
def test_the_drag_factor_gives_a_linear_drag_the_moment_of_the_quadratic_one(m):
    amplitude = np.random.default_rng(2).rayleigh(size=4_000_000)
    quadratic = 8 / (3 * math.pi) * amplitude**2
    assert np.mean((drag_factor(m) * amplitude) ** m) == pytest.approx(np.mean(quadratic**m), rel=0.03)


@pytest.mark.parametrize(("left", "slope"), [(0.1, 0), (0.09, 0), (0.07, 0), (0.09, -50)])
def test_a_thinning_bar_tires_as_the_integral_of_its_stress(left, slope):
    expected = quad(lambda s: (0.1 / (d := 0.1 + s * (left - 0.1))) ** 6 * 10 ** (-slope * (0.1 - d)), 0, 1)[0]
    assert mean_thinning(0.1, np.array(left), 3, slope) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("kind", "ratio"), [("peak", 1), ("zero-crossing", 0.7104), ("mean", 0.7718), ("energy", 0.8572)]
)
def test_the_periods_of_a_pierson_moskowitz_sea_have_their_closed_forms(kind, ratio):
    assert spectra.peak_period_from(kind, np.array(10 * ratio), np.array(1.0)) == pytest.approx(10, rel=0.01)
