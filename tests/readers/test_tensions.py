import struct

import numpy as np
import pytest

from bnrel import InputError
from bnrel.physics.fatigue import CURVES, counted
from bnrel.readers.tensions import read_channels

FORMS = {
    "csv": "time [s],line_1 [kN]\n0,10\n0.5,12.5\n1,11\n",
    "units below": "Time,line_1\ns,kN\n0,10\n0.5,12.5\n1,11\n",
    "semicolons": "Time (s);line_1 (kN);\n0;10;\n0,5;12,5;\n1;11;\n",
    "an index first": ",time,line_1 [kN]\n0,0,10\n1,0.5,12.5\n2,1,11\n",
    "time last": "Line 1 [kN],t\n10,0\n12.5,0.5\n11,1\n",
    "a comment": "# time line_1 [kN]\n0 10\n0.5 12.5\n1 11\n",
    "moordyn": "   Time   LINE_1\n    (s)   (kN)\n 0.0000  0.10000E+02\n 0.5000  0.12500E+02\n 1.0000  0.11000E+02\n",
    "openfast": "\nMade at this time by OpenFAST\n\nTime\tline_1\n(s)\t(kN)\n0\t1E1\n0.5\t1.25E1\n1\t11\n",
}


def written(tmp_path, content, name="run.out"):
    path = tmp_path / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def outb(rows=3):
    """OpenFAST's kind 3: a start and a step of time, and the values unpacked."""
    names = b"".join(word.ljust(10) for word in (b"Time", b"line_1", b"(s)", b"(kN)"))
    return struct.pack("<hiiddi", 3, 1, rows, 0.0, 0.5, 2) + b"hi" + names + struct.pack("<3d", 10, 12.5, 11)


@pytest.mark.parametrize("form", [*FORMS, "outb"])
def test_every_form_gives_the_same_series(form, tmp_path):
    channels = read_channels(written(tmp_path, FORMS[form]) if form in FORMS else written(tmp_path, outb(), "run.outb"))
    position = channels.position("line_1")
    assert (channels.column(0).tolist(), channels.column(position).tolist()) == ([0, 0.5, 1], [10, 12.5, 11])
    assert channels.units[position] == "kN"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,b\n0,1\n1,2\n2,3\n", "column named time"),
        ("time a\n0 1\n1\n2 3\n", "line 3: has 1 values"),
        ("time,a\n0,1\n1,2,5\n2,3\n", "line 3: has 3 values"),
        ("time,a\n0,1\n1,NaN\n2,3\n", "line 3: a is 'NaN'"),
        ("time,a\nn/a,1\n1,2\n2,3\n", "line 2: time is 'n/a'"),
        ("time,a\n0,1\n1,\n2,3\n", "line 3: a is ''"),
        ("time a\n0 1\n1 *********\n2 3\n", "no number"),
        ("time,a,A\n0,1,1\n1,2,3\n2,3,3\n", "stands twice"),
        ("time,b\n0,1\n1,2\n2,3\n", "unknown channel 'a'"),
        ("time,a\n0,1\n", "too few rows"),
    ],
)
def test_a_damaged_table_is_refused_and_no_row_is_dropped(content, message, tmp_path):
    with pytest.raises(InputError, match=message):
        channels = read_channels(written(tmp_path, content))
        channels.column(channels.position("a")), channels.column(0)


@pytest.mark.parametrize("content", [b"", b"time,a\n0,1\n", outb()[:-5], outb(rows=2**30), outb(rows=-1)])
def test_a_damaged_binary_file_is_refused(content, tmp_path):
    with pytest.raises(InputError, match="binary output"):
        read_channels(written(tmp_path, content, "run.outb"))


@pytest.mark.parametrize(
    ("name", "moments"),
    [("Test1.outb", [2.4861e7, 3.8066e7, 4.0513e7]), ("Test.MD.out", [7.4937e5, 2.7033e7, 9.197e5])],
)
def test_real_outputs_have_the_moments_that_were_counted_elsewhere(shared, name, moments):
    channels = read_channels(shared / "data/tensions" / name)
    positions = [channels.position(f"Fair{i}Ten" if name.endswith("b") else f"FAIRTEN{i}") for i in (1, 2, 3)]
    in_kilonewtons = [channels.column(i) / {"N": 1e3, "kN": 1}[channels.units[i]] for i in positions]
    assert [counted(own).moment(3) for own in in_kilonewtons] == pytest.approx(moments, rel=1e-4)


def test_a_real_record_has_the_damage_that_was_counted_elsewhere(shared):
    rows = np.fromfile(shared / "data/tensions/simo_p_out.ts", "<f4").reshape(24, -1)[:, 1:].astype(float)
    curve, area = CURVES["e301_studless"], 2 * np.pi * 118**2 / 4
    damage = [counted(1e3 * rows[i, rows[1] >= 100] / area).moment(curve.m) / curve.constant for i in (12, 13)]
    assert damage == pytest.approx([3.2622e-3, 1.8482e-3], rel=1e-3)
