import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import bnrel
from bnrel import plot


@pytest.fixture
def ax():
    return Figure().subplots()


def test_fragility_has_its_band_units_and_a_log_scale(storm, ax):
    assert plot.fragility(storm, "force", ax) is ax
    assert (ax.get_xlabel(), ax.get_yscale(), len(ax.collections)) == ("force [kN]", "log", 1)
    assert ax.lines[0].get_ydata()[-1] == storm.fragility("force")["probability"].iloc[-1]


def test_polar_fragility(storm):
    ax = plot.polar_fragility(storm, ax=Figure().add_subplot(projection="polar"))
    assert np.degrees(ax.lines[-1].get_xdata()) == pytest.approx([0, 45, 90, 200])


def test_prior_and_posterior_are_densities(tendon, ax):
    plot.posterior(tendon.given("tendon failed"), "surge", ax)
    assert [own.get_data().values @ np.diff(own.get_data().edges) for own in ax.patches] == pytest.approx([1, 1])


def test_scenario_tree_and_importance(springs, tendon, ax):
    assert {"stiff", "soft", "0.14 (73%)"} <= {text.get_text() for text in plot.scenarios(springs, ax).texts}
    assert [bar.get_width() for bar in plot.importance(springs, Figure().subplots()).patches] == pytest.approx(
        [26.8, 73.2], abs=0.1
    )
    assert plot.importance(tendon, Figure().subplots()).get_yticklabels()[-1].get_text() == "surge"


def test_sweep_with_its_target(ax):
    table = pd.DataFrame(
        {"beta": [3, 4.0], "lower": [1e-3, 3e-5], "upper": [1.4e-3, 3.3e-5]}, pd.Index(["90 mm", "0.1 m"], name="d")
    )
    plot.sweep(table, ax, target=1e-4)
    assert (list(ax.lines[0].get_xdata()), ax.get_xlabel()) == (pytest.approx([90, 100]), "d [mm]")
    assert ax.lines[1].get_ydata()[0] == pytest.approx(3.719, abs=1e-3)


def test_structures(storm, ax):
    assert len(plot.mooring_plan(bnrel.example("storm"), storm, ax).figure.axes) == 2
    profile = plot.line_profiles(bnrel.example("volturnus"), ax=Figure().subplots()).lines[-1].get_xydata()
    assert profile[[0, -1]] == pytest.approx(np.array([[58, -14], [837.6, -200]]), abs=0.5)
    assert np.hypot(*np.diff(profile, axis=0).T).sum() == pytest.approx(850, rel=2e-3)
    assert len(plot.truss(bnrel.example("tower"), ax=Figure().add_subplot(projection="3d")).lines) == 68 + 1


def test_twin_tendons_are_discs_side_by_side():
    ax = plot.mooring_plan(bnrel.example("tlp"), ax=Figure().subplots())
    ax.figure.draw_without_rendering()
    places = np.array([disc.get_transform().transform(disc.get_xydata())[0] for disc in ax.lines])
    apart = np.linalg.norm(places[:, None] - places, axis=-1)[np.triu_indices(8, 1)]
    assert apart.min() > ax.lines[0].get_markersize() * ax.figure.dpi / 72


def test_a_profile_ends_on_its_sloping_seabed():
    model = bnrel.Model.read(bnrel.example("volturnus"), {"structure.slope": {"angle": "4 deg", "heading": "0 deg"}})
    _, seabed, _, _, line, *_ = plot.line_profiles(model, ax=Figure().subplots()).lines
    end = [-837.6, -200 + 837.6 * np.tan(np.radians(4))]
    assert seabed.get_xydata() == pytest.approx(np.array([[0, -200], end]), abs=0.5)
    assert line.get_xydata()[-1] == pytest.approx(end, abs=0.5)
