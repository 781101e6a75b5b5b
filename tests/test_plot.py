import itertools

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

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
    assert {"stiff", "soft", "0.14 (73.2%)"} <= {text.get_text() for text in plot.scenarios(springs, ax).texts}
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


def boxes_of(ax, texts=None):
    """Of the texts alone, without any leader."""
    ax.figure.draw_without_rendering()
    return [Text.get_window_extent(text) for text in texts or ax.texts if text.get_text()]


def assert_apart(boxes):
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


def assert_off_the_lines(ax, boxes):
    paths = [line.get_transform().transform_path(line.get_path()) for line in ax.lines if len(line.get_xydata()) > 1]
    assert not any(path.intersects_bbox(box, filled=False) for path in paths for box in boxes)


def test_a_fragility_of_two_nodes_is_a_surface(storm, ax):
    assert plot.fragility(storm, "force", "heading", ax=ax) is ax
    cells, table = ax.collections[0].get_array(), storm.fragility("force", "heading")["probability"]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("force [kN]", "heading")
    assert list(cells[:, -1]) == list(table.loc[table.index[-1][0]])
    with pytest.raises(bnrel.InputError, match="one node or two"):
        plot.fragility(storm, "force", "heading", "offset")


def test_a_posterior_says_how_much_has_collapsed(springs, ax):
    plot.posterior(springs.given("soft failed", "stiff failed"), "offset", ax)
    assert "posterior, 100% collapsed" in ax.get_legend_handles_labels()[1]


@pytest.mark.parametrize("name", ["spar", "system_e", "system_f"])
def test_every_line_is_named_beside_itself(name):
    count = len(bnrel.solve(bnrel.example(name)).demands)
    ax = plot.mooring_plan(bnrel.example(name))
    assert sorted(int(text.get_text()) for text in ax.texts) == list(range(1, count + 1))
    assert_apart(boxes_of(ax))
    assert_off_the_lines(ax, boxes_of(ax))


def test_lines_with_one_profile_share_its_name():
    ax = plot.line_profiles(bnrel.example("spar"))
    assert {text.get_text() for text in ax.texts} == {"lines 1, 2", "line 3", "lines 4, 5, 7, 8", "lines 6, 9"}
    assert_off_the_lines(ax, boxes_of(ax))


def test_a_tower_has_every_member_named_and_its_axes_labels_apart():
    ax = plot.truss(bnrel.example("tower"))
    assert len({text.get_text() for text in ax.texts}) == 68
    assert_apart(boxes_of(ax))
    axes = [(ax.xaxis, ax.get_xlim()), (ax.yaxis, ax.get_ylim()), (ax.zaxis, ax.get_zlim())]
    ticks = [tick.label1 for axis, (low, high) in axes for tick in axis.majorTicks if low <= tick.get_loc() <= high]
    assert_apart(boxes_of(ax, [*ticks, *(axis.label for axis, _ in axes)]))


@pytest.mark.parametrize("size", [None, (4, 3)])
def test_long_scenarios_are_written_whole_and_apart(size):
    names = [f"the_long_name_of_bar_{i}" for i in range(6)]
    capacity = {"dist": "lognormal", "mean": "100 kN", "cov": 0.2}
    components = {name: {"stiffness": "1 kN/m", "capacity": capacity} for name in names}
    structure = {"type": "springs", "load": "400 kN", "components": components}
    network = bnrel.compile(bnrel.Model(structure=structure, target_error=0.05))
    ax = plot.scenarios(network, size and Figure(size).subplots())
    boxes = boxes_of(ax)
    assert_apart(boxes)
    assert all(ax.figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
    assert all(name in " ".join(text.get_text() for text in ax.texts) for name in names)
