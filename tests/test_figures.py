import pytest
from scipy.special import ndtri

import bnrel
from bnrel import figures
from bnrel.markup import Column, Table


@pytest.mark.parametrize(
    ("probability", "text"),
    [(0, "0"), (2e-91, "below 1e-10"), (3.14159e-7, "3.14e-07"), (0.99999, "above 0.999"), (1 - 1e-16, "1")],
)
def test_a_probability(probability, text):
    assert figures.chance(probability) == text


def test_intervals_indices_and_percentages():
    assert figures.chances(1e-40, 2e-5) == "0 to 2e-05"
    assert figures.chances(1e-40, 2e-30) == "below 1e-10"
    assert [figures.estimate(*each) for each in ((0, 1.9e-4), (0, 0), (0.1, 0.2))] == ["below 0.00019", "0", "0.1"]
    assert round(-ndtri(figures.LEAST_PROBABILITY), 2) == figures.GREATEST_BETA
    assert [figures.index(beta) for beta in (3.719, 20, float("inf"))] == ["3.72", "above 6.36", "-"]
    assert [figures.share(part) for part in (0, 1e-7, 0.204)] == ["0%", "below 0.1%", "20.4%"]
    assert [figures.share(part) for part in (0.9999, 1 - 1e-15)] == ["over 99.9%", "100%"]
    assert [figures.percent(ratio) for ratio in (1.23e-4, 0.05, 1e128)] == ["0.0123%", "5%", "over 900%"]


def test_a_failure_too_rare_to_mean_anything_shows_as_a_bound():
    failure = bnrel.Failure(1e-30, 11.46, 0.9e-30, 1.1e-30, "1 year")
    assert str(failure) == "below 1e-10 in 1 year, beta above 6.36"


def test_tables_show_bounds_and_keep_their_values():
    table = Table({"probability": [0.25, 1e-50], "upper": [0.26, 2e-50], "strain": [1e-12, 2e-12]})
    for shown in (repr(table), table._repr_html_()):
        assert (shown.count("below 1e-10"), "1e-12" in shown, "e-50" in shown) == (2, True, False)
    assert "below 1e-10" in repr(Column([0.25, 1e-50], name="probability"))
    assert table["probability"][1] == 1e-50
