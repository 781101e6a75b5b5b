import re
import xml.etree.ElementTree as ET

import numpy as np
import pytest
from scipy import stats

import bnrel
from bnrel.api.examples import examples
from bnrel.views.graph.charts import evidence_of
from bnrel.views.graph.layout import laid_out
from bnrel.views.graph.picture import graph_svg
from bnrel.views.histogram import histogram
from tests.oracles import compiled, normal

SVG = "{http://www.w3.org/2000/svg}"
T = np.linspace(0, 1, 60)[:, None]


def along(controls):
    """Points on a chain of cubic Bezier curves."""
    a, b, c, d = (np.array(controls)[i : len(controls) - 3 + i : 3, None] for i in range(4))
    return ((1 - T) ** 3 * a + 3 * T * (1 - T) ** 2 * b + 3 * T**2 * (1 - T) * c + T**3 * d).reshape(-1, 2)


def is_inside(points, corner, size, margin=1.0):
    return ((points > np.add(corner, margin)) & (points < np.add(corner, size) - margin)).all(-1)


def pairs(text):
    return np.array(re.findall(r"-?[\d.]+", text), float).reshape(-1, 2)


def drawn(network):
    """Each box's corner and size by its title, and each arrow's points, as read from the picture itself."""
    root, boxes = ET.fromstring(graph_svg(network._posterior)), {}
    for group in root.findall(f"{SVG}g"):
        size = [float(group.find(f"{SVG}rect").get(key)) for key in ("width", "height")]
        boxes[group.find(f"{SVG}text").text] = pairs(group.get("transform"))[0], size
    paths = [pairs(path.get("d")) for path in root.findall(f"{SVG}path")]
    return boxes, [np.vstack([along(curve), head[1]]) for curve, head in zip(paths[::2], paths[1::2], strict=True)]


def arcs_in_picture(network):
    """Fails if an arrow crosses a box."""
    boxes, arrows = drawn(network)
    for title, box in boxes.items():
        assert not any(is_inside(arrow, *box).any() for arrow in arrows), title
    ends = [
        [title for title, box in boxes.items() if is_inside(arrow[i], *box, -2)] for arrow in arrows for i in (0, -1)
    ]
    return {(start, end) for (start,), (end,) in zip(ends[::2], ends[1::2], strict=True)}


def test_the_arrows_are_the_networks_and_none_crosses_a_box(tendon, storm):
    nodes = tendon._compiled.nodes
    assert arcs_in_picture(tendon) == {(parent, name) for name in nodes for parent in nodes[name].parents}
    into_system = {start for start, end in arcs_in_picture(storm) if end == "system"}
    assert into_system == {"configuration", "offset"}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::bnrel.BnrelWarning")
@pytest.mark.parametrize("name", ["spar", "tlp", "jacket", "sea_state", "system_e"])
def test_no_arrow_crosses_a_box_in_an_example(name):
    assert name in examples()
    assert arcs_in_picture(bnrel.compile(bnrel.example(name), {"target_error": 0.05}))


@pytest.mark.parametrize("seed", range(20))
def test_no_arrow_crosses_a_box_of_a_random_graph(seed):
    rng = np.random.default_rng(seed)
    sizes = {f'node "{i}"': (rng.choice([200, 250]), rng.integers(46, 260)) for i in range(rng.integers(2, 22))}
    names = list(sizes)
    arcs = [(a, b) for i, a in enumerate(names) for b in names[i + 1 :] if rng.random() < 3 / len(names)]
    layout = laid_out(sizes, arcs)
    for route in layout.routes.values():
        points = np.vstack([along(route.controls), route.tip])
        assert not any(is_inside(points, layout.corners[name], size).any() for name, size in sizes.items())


def test_many_components_share_a_box_with_the_observed_one_first(storm):
    picture = graph_svg(storm.given("line_11 safe")._posterior)
    assert "12 components" in drawn(storm)[0]
    assert re.findall(r'data-evidence="(line_\d+) = failed"', picture)[0] == "line_11"


def test_a_histogram_of_one_hump_has_no_notch_and_has_an_axis():
    edges = ["3 m", "3.9 m", "3.901 m", "3.902 m", "4.1 m", "5 m", "6 m"]
    network = compiled(variables={"s": normal("4 m", "1 m") | {"bins": edges}}, limit_states={"g": "7 - s"})
    steps = histogram(network._compiled.nodes["s"].bins, network.posterior("s").to_numpy(), 0.1)
    assert np.count_nonzero(np.diff(np.sign(np.diff(steps.densities)))) == 1
    exact = np.diff(stats.norm(4).cdf(steps.edges)) / np.diff(steps.edges)
    assert steps.densities[1:-1] == pytest.approx(exact[1:-1])
    assert {"2", "4", "6", "m"} <= {
        text.text for text in ET.fromstring(graph_svg(network._posterior)).iter(f"{SVG}text")
    }


@pytest.mark.parametrize("name", ["force", "heading", "offset", "step_1"])
def test_a_click_stands_for_just_its_own_state(storm, name):
    node, view = storm._compiled.nodes[name], storm._view
    for state in np.flatnonzero(storm.posterior(name) > 0).tolist():
        seen = view.given(evidence_of(node, state)).observations
        assert view.original.under(seen).marginal(name)[state] == pytest.approx(1)
