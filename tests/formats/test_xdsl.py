import itertools
import re
import xml.etree.ElementTree as ET

import numpy as np
import pytest

from bnrel.tables.node import identifiers


@pytest.fixture(scope="module")
def root(storm, tmp_path_factory):
    storm.export(path := tmp_path_factory.mktemp("xdsl") / "storm.xdsl")
    return ET.parse(path).getroot()


def test_tables_are_exact_and_ids_valid(storm, root):
    for element, node in zip(root.find("nodes"), storm._compiled.nodes.values(), strict=True):
        assert np.array_equal(np.array(element.findtext("probabilities").split(), float), node.table.ravel())
        assert tuple((element.findtext("parents") or "").split()) == node.parents
        ids = [state.get("id") for state in element.findall("state")]
        assert len(set(ids)) == len(ids) >= 2
        assert all(re.fullmatch(r"[A-Za-z]\w*", each, re.ASCII) for each in ids)


def test_no_two_boxes_overlap(root):
    for group in (*root.iter("genie"), *root.iter("submodel")):
        boxes = [list(map(int, e.findtext("position").split())) for e in group if e.tag in ("node", "submodel")]
        for a, b in itertools.combinations(boxes, 2):
            assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]


def test_state_ids_show_range_and_unit():
    labels = ["below -1.5 m", "-1.5 to 2e+06 m/s", "45 deg", "45 °", "safe"]
    expected = ["below_minus1p5_m", "minus1p5_to_2e06_m_per_s", "is_45_deg", "is_45_deg_", "safe"]
    assert identifiers(labels) == expected
