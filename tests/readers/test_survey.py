from datetime import datetime

import openpyxl
import pytest

import bnrel


def read(tmp_path, text):
    (tmp_path / "survey.csv").write_text(text)
    return bnrel.survey(tmp_path / "survey.csv")


def test_every_kind_of_row(tmp_path):
    text = """Survey of the mooring
date, component, measured, value, error, note
2022-06-14, line_3, diameter, 94 mm, 1 mm, by ROV
10, Line 4, splash diameter, 95.5 mm, ±0.5,
year 10, f1, eddy, nothing, ,
10, line_2, , failed, ,
10, line_2, status, replaced, ,
10, system, , safe, ,
3, , hs, > 12 m, ,
4, , hs, 11 m, 0,
5, m7, m7_thickness, 14 mm +- 0.2 mm, ,
"""
    assert read(tmp_path, text) == (
        "line_3_diameter = 94.0 mm +- 1.0 mm on 2022-06-14",
        "line_4_splash_diameter = 95.5 mm +- 0.5 mm in year 10",
        "f1_eddy = nothing in year 10",
        "line_2 = failed in year 10",
        "line_2 = replaced in year 10",
        "system = safe in year 10",
        "hs > 12.0 m in year 3",
        "hs = 11.0 m in year 4",
        "m7_thickness = 14.0 mm +- 0.2 mm in year 5",
    )


@pytest.mark.parametrize(
    "text",
    [
        "Date;Line;Quantity;Value [mm];Std [mm]\n14.06.2022;3;diameter;94,5;0,5\n",
        "date\tcomponent\twhat\tvalue\terror\tunit\n14/06/2022\tline_3\tdiameter\t94.5\t0.5\tmm\n",
        "Date,Component,What was measured,Value (mm),Error\n6/14/2022,line-3,diameter,94.5,0.5\n",
        "Acme ROV\nChain survey\n\ndate,component,measured,value,error\n14 Jun 2022,line_3,diameter,94.5mm,0.5\n",
    ],
)
def test_as_people_write_it(tmp_path, text):
    assert read(tmp_path, text) == ("line_3_diameter = 94.5 mm +- 0.5 mm on 2022-06-14",)


def test_an_error_may_be_a_percentage(tmp_path):
    workbook = openpyxl.Workbook()
    for row in (["year", "measured", "value", "error", "unit"], [3, "diameter", 50, 0.01, "mm"]):
        workbook.active.append(row)
    workbook.active["D2"].number_format = "0%"
    workbook.save(tmp_path / "survey.xlsx")
    assert bnrel.survey(tmp_path / "survey.xlsx") == ("diameter = 50.0 mm +- 0.5 mm in year 3",)


def test_a_workbook_of_hundreds_of_rows(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.append(["date", "line", "measured", "value [mm]", "error"])
    for row in range(600):
        workbook.active.append([datetime(2015 + row // 60, 6, 5), 1 + row % 6, "diameter", 100 - row / 100, 0.5])
    workbook.save(tmp_path / "survey.xlsx")
    found = bnrel.survey(tmp_path / "survey.xlsx")
    assert (len(found), found[-1]) == (600, "line_6_diameter = 94.01 mm +- 0.5 mm on 2024-06-05")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("10,line_3,diameter,94 mm,", "line 2: a measurement needs its error"),
        ("10,line_3,diameter,94,5 mm,1 mm", "line 2: it has more cells"),
        ("05/06/2022,line_3,diameter,94 mm,1 mm", "ambiguous"),
        ("9.5,line_3,diameter,94 mm,1 mm", "line 2: expected a date, or a year"),
        (",line_3,diameter,94 mm,1 mm", "line 2: expected a date, or a year"),
        ("soon,line_3,diameter,94 mm,1 mm", "line 2: 'soon' is not a date"),
        ("10,3,diameter,94 mm,1 mm", "name the component"),
        ("10,line_3,diameter,94 mmm,1 mm", "line 2.*unknown unit"),
        ("10,line_3,diameter,94 mm,-1 mm", "line 2.*must be positive"),
        ("10,,,94 mm,1 mm", "neither a component nor"),
        ("10,line_3,diameter,,", "no findings"),
    ],
)
def test_a_wrong_row_is_refused(tmp_path, rows, message):
    with pytest.raises(bnrel.InputError, match=message):
        read(tmp_path, f"year,component,measured,value,error\n{rows}\n")


def test_wrong_headings_are_refused(tmp_path):
    with pytest.raises(bnrel.InputError, match="expected the headings"):
        read(tmp_path, "a,b\n1,2\n")
    with pytest.raises(bnrel.InputError, match="say the same"):
        read(tmp_path, "year,line,what,value,result\n1,2,diameter,3,4\n")


@pytest.mark.parametrize(
    ("heading", "rows", "message"),
    [
        (",link", "10,line_3,diameter,94 mm,1 mm,57", "not read: 'link'"),
        ("", "10,line_3,diameter,94 mm,1 mm\n10,line_4,diameter,n/a,", "left out: 3"),
        ("", "2022,line_3,diameter,94 mm,1 mm", "1 July"),
    ],
)
def test_what_is_left_out_or_guessed_is_warned_of(tmp_path, heading, rows, message):
    with pytest.warns(bnrel.BnrelWarning, match=message):
        assert len(read(tmp_path, f"year,component,measured,value,error{heading}\n{rows}\n")) == 1


@pytest.mark.parametrize(
    "text",
    [
        "year,measured,value [ft]\n2,hs,12.5 ± 0.5\n",
        "year,measured,value,unit\n2,hs,12.5+/-4%,ft\n",
        "year;measured;value;unit\n2;hs;12,5 +- 0,5;ft\n",
    ],
)
def test_a_value_with_its_error_in_one_cell_takes_the_unit_of_its_column(tmp_path, text):
    assert read(tmp_path, text) == ("hs = 12.5 ft +- 0.5 ft in year 2",)
