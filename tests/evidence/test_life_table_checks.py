"""A reading is right, or says what is wrong with it. All the figures are made up."""

import math
import re
import zipfile
from itertools import accumulate

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cstm_teach import read_life_table
from cstm_teach.engine import ModelWarning
from cstm_teach.errors import UserError

pytestmark = pytest.mark.filterwarnings("error::cstm_teach.engine.ModelWarning")

AGES = np.arange(111)
QX = 1 - np.exp(-(4e-4 + 2.5e-5 * np.exp(0.095 * AGES)))
LX = 1e5 * np.cumprod([1, *(1 - QX[:-1])])
E0 = LX.sum() / 1e5 - 0.5


def written(title="", **columns):
    return f"{title}\n" + pd.DataFrame({"age": AGES, **columns}).to_csv(index=False)


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return read_life_table(tmp_path / "table.csv", **options)

    return read


UNITS = ",Males,,Females,\n,lx,qx,lx,qx\nAge,no.,rate,no.,rate\n60,900,0.02,950,0.01\n"
FLAGS = (
    "Tafel;;;;\n;weiblich;;;\n;Sterbewahrscheinlichkeit [q(x)];;Überlebenswahrscheinlichkeit "
    "[p(x)];\n2021/23;;;;\n60 Jahre;0,01;e;0,99;e\n61 Jahre;0,02;e;0,98;e\n"
)
NOTES = (
    '"Sex","Males","Females"\n"Element","Death probability (qx)",\n"Age group","2020","2020"\n'
    '"60 years",0.02,0.01\n\nFootnotes:\n1,"These figures were made up."\n'
)
LONG = "Sexo;Edad;Funciones;Periodo;Total\n" + "".join(
    f"{sex};60 años;Riesgo de muerte;{year};0,0{2 - ((sex, year) == ('Mujeres', 2022))}\n"
    for sex in ("Ambos sexos", "Hombres", "Mujeres")
    for year in (2021, 2022)
)
AXES = "Name:,Made up\nAxis:,Age\nLeast:,60\nMost:,62\n\nRow,1\n60,0.01\n61,0.02\n62,0.03\n"
QUOTIENTS = (
    ";Sexe masculin;;Sexe féminin;\nÂge x" + ";Survivants;Quotient pour 100 000 survivants" * 2
) + "\n60;80 000;2 000;90 000;1 000\n61;78 400;2 100;89 100;1 100\n"


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Annuities at 3.5 percent interest\nx,q(x)\n60,0.01\n", {}),
        ("Annuities at 4 per cent\nx,q(x)\n60,0.01\n", {}),
        ("Out of a cohort, per 100,000 born\nage,qx\n60,0.01\n", {}),
        ("Interest (percent): 3\nage,qx\n60,0.01\n", {}),
        ("Probabilities of death per 1,000\nage,total\n60,10\n", {}),
        ("Probabilities of death (%)\nage,total\n60,1\n", {}),
        (UNITS, {"sex": "female"}),
        (FLAGS, {"year": "2021/23"}),
        (NOTES, {"sex": "female"}),
        (QUOTIENTS, {"sex": "female"}),
        ("年齢,性別,死亡率\n60歳,男,0.02\n60歳,女,0.01\n", {"sex": "F", "kind": "probability"}),
        ("n,Age at last census,qx\n0,60,0.01\n1,61,0.02\n2,62,0.03\n", {}),
        ("row,years,qx\n0,60,0.01\n1,61,0.02\n2,62,0.03\n", {"ages": "years"}),
        ("age,years,qx\n0,60,0.01\n1,61,0.02\n", {"ages": "years"}),
        ("Age (x),Age interval (n),1qx\n55,5,0.007\n60,5,0.01\n", {}),
        ("age,smoker,qx\n60,0,0.01\n61,0,0.02\n60,1,0.02\n61,1,0.03\n", {"where": {"smoker": 0}}),
        ("age,mort_rate\n60,0.01\n", {"column": "mort_rate", "kind": "probability"}),
        ("age,qx,,\n60,0.01,7,\n", {}),
        ("60 év,0.01\n61 év,0.02\n", {"ages": "A1:A2", "column": "B1:B2", "kind": "probability"}),
        ("?,60,61\n?,100,99\n", {"ages": "B1:C1", "column": "$B$2:$C$2", "kind": "survivors"}),
        ('age,lx\n60,"90,000"\n61,"89,100"\n', {}),
        ("Alter;Überlebende\n60;1.000\n61;990\n", {}),
        ("age,Lx\n60,1\n61,0.99\n", {}),
        ("age,lx\n60,100000\n61,99000\n", {"column": "lx", "kind": "probability", "per": 100_000}),
        ("Survivors (lx)\nage,male,female\n60,100,100\n61,98,99\n", {"sex": "female"}),
        ("edad,H,M\n60,0.02,0.01\n", {"sex": "female", "kind": "probability"}),
        ("edad,sexo,qx\n60,H,0.01\n60,M,0.02\n", {"sex": "male"}),
        ("age,m_p_death,f_p_death\n60,0.02,0.01\n", {"sex": "female"}),
        ("age,sex,qx\n60,1,0.02\n60,0,0.01\n", {"sex": 0}),
        (",age,qx\nMen,60,0.02\nWomen,60,0.01\n", {"sex": "female"}),
        (",x,qx\n1,60,0.02\n2,60,0.01\n", {"where": {"column 1": 2}}),
        (",age,qx\n0,60,0.01\n1,61,0.02\n", {}),
        ("x;Q (X, N) (Por Mil);l ( X )\n60;10;1000\n61;20;990\n", {}),
        (LONG, {"sex": "female", "year": 2022}),
        (AXES, {"kind": "probability"}),
        (f"age,lx\n60,1\n65,{0.99**5}\n", {}),
    ],
)
def test_one_in_a_hundred_die_at_sixty(read, text, options):
    assert read(text, **options).probability(60) == pytest.approx(0.01, rel=1e-9)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Probability of death (%)\nage,total\n0,0.2\n", {}, "Give per=100 if it does, or per=1"),
        (written(qx=QX / 100, lx=LX), {}, 'survivors under .* kind="survivors"'),
        (written(qx=QX, lx=LX), {"per": 1000}, "believable with per=1:"),
        (written(qx=QX * 1000), {}, "believable with per=1000:"),
        (written(value=E0 - AGES * 0.7), {"kind": "rate"}, "At no scale"),
        (written(dx=LX * QX, ex=AGES), {}, "holds only 'dx', 'ex'"),
        ("age,lx\n0,100\n1,99\n2,99.5\n", {}, "cannot increase"),
        ("age,lx\n0,100\n", {}, "two ages"),
        ("age,smoker,qx\n0,0,0.1\n1,0,0.2\n0,1,0.2\n1,1,0.3\n", {}, "where={'smoker'"),
        ("row,qx\n1,0.1\n2,0.1\n3,0.1\n", {}, "ages="),
        ("a,b,qx\n0,60,0.1\n1,61,0.1\n2,62,0.1\n", {}, "ages="),
        ("age,mx\n60,0.01\n", {"column": "mx", "kind": "probability"}, "Leave kind= out"),
        ("60,0.01\n", {"ages": "A1:A2", "column": "B1:B3"}, "2 cells, but"),
        ("60,0.01\n", {"ages": "A1:B2", "column": "B1:B4"}, "one column or row"),
        ("age,qx_m,qx_f\n60,0.02,0.01\n", {"sex": "female", "column": "qx_m"}, "nothing for sex"),
        ("age,px\n60,0.99\n", {}, "work out mx or qx in pandas"),
        ("60,0.01\n", {"ages": "A1:A2"}, "both as ranges"),
    ],
)
def test_refusals(read, text, options, message):
    with pytest.raises(UserError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (written(qx=QX / 10), {}, "far fewer deaths"),
        (written(qx=np.minimum(QX * 300, 1)), {}, "far more deaths"),
        (written(dx=LX * QX), {"column": "dx", "kind": "probability", "per": 1e5}, "95 than at 85"),
        (written(qx=np.where(AGES == 70, QX * 2, QX), lx=LX), {}, "at age 70"),
        (written(qx=QX / 3, lx=LX), {"column": "qx"}, "survivors under 'lx'"),
        (written(value=LX * (1 - QX / 2)), {"kind": "survivors"}, "round number"),
        (written(qx=[*np.minimum(QX * 150, 0.9)[:-1], 1]), {}, r"far more deaths .*\)\.$"),
        (written(qx=QX / 2, ex=E0), {}, f"the table says {E0:g}"),
    ],
)
def test_warnings(read, text, options, message):
    with pytest.warns(ModelWarning, match=message):
        read(text, **options)


def test_m_of_x_is_no_sex(read):
    assert read("x,m(x),f(x)\n60,0.01,0.5\n").read_as["sex"] == "not stated"


def test_a_bare_last_band_in_which_all_die_is_open(read):
    for kind in ("rate", "probability"):
        table = read("age,mx,qx\n80,0.07,0.3\n85,0.16,1\n", kind=kind)
        assert table.rate([85, 104]).tolist() == [0.16, 0.16]


def test_a_table_shows_how_it_was_read(read):
    table = read(written("Females, 2019", **{"qx per 1,000 <b>": QX * 1000}, lx=LX.round()))
    assert table.read_as == {
        "column": "qx per 1,000 <b>",
        "sex": "female",
        "year": "2019",
        "kind": "probability",
        "scale": "per 1,000, from the heading",
        "life expectancy": f"{E0:.1f} years at age 0, counted up to age 111",
    }
    assert "Sex: female" in repr(table) and "1,000 &lt;b&gt;" in table._repr_html_()


@pytest.mark.parametrize(
    ("frame", "options"),
    [
        (pd.DataFrame({"age": AGES * 1.0, "qx": QX, "note": pd.NA}), {}),
        (pd.DataFrame({"age": AGES, "lx": LX}).iloc[40:].reset_index(drop=True), {}),
        (pd.Series(QX, index=AGES), {"kind": "probability"}),
        (pd.DataFrame({("Men", "qx"): QX, ("Women", "qx"): QX / 2}), {"sex": "male"}),
        (pd.DataFrame({"sex": "F", "age": AGES, "qx": QX}).set_index(["sex", "age"]), {}),
    ],
)
def test_a_dataframe(frame, options):
    assert read_life_table(frame, **options).probability(60) == pytest.approx(QX[60], rel=1e-9)


@given(st.lists(st.floats(0.002, 0.02), min_size=1, max_size=9), st.sampled_from([1, 1e3, 1e5]))
def test_survivors_give_back_the_probabilities_that_made_them(deaths, cohort):
    alive = accumulate(deaths, lambda left, q: left * (1 - q), initial=cohort)
    frame = pd.DataFrame(enumerate(alive, start=50), columns=["age", "lx"])
    assert read_life_table(frame).probability(frame.age[:-1].tolist()) == pytest.approx(deaths)


def saved(tmp_path, sheets, change=lambda workbook: None):
    workbook = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    change(workbook)
    workbook.save(tmp_path / "table.xlsx")
    return tmp_path / "table.xlsx"


def test_trouble_on_one_sheet_blocks_only_that_sheet(tmp_path):
    sound = [["age", "qx"], [60, 0.01, 3.5]]
    path = saved(tmp_path, {"2019": sound, "2018": [*sound, ["?", 0.02], [62, 0.03]]})
    assert read_life_table(path, year=2019).probability(60) == pytest.approx(0.01)
    with pytest.raises(UserError, match="more than one year"):
        read_life_table(path)
    with pytest.raises(UserError, match="in sheet '2018', row 3"):
        read_life_table(path, year=2018)


def test_a_far_off_cell_takes_no_memory_and_blocks_no_other_sheet(tmp_path):
    rows = [["age", "qx"], [60, 0.01]]
    path = saved(tmp_path, {"a": rows, "b": rows}, lambda book: book["b"].cell(99_999, 16_000, 1))
    assert read_life_table(path, sheet="a").probability(60) == pytest.approx(0.01)


def test_a_cell_shown_as_a_percentage_is_not_scaled_twice(tmp_path):
    def shown(workbook):
        workbook["a"]["B2"].number_format = "0.0%"

    path = saved(tmp_path, {"a": [["age", "mx (%)"], [60, 0.012]]}, shown)
    assert read_life_table(path).rate(60) == pytest.approx(0.012)


def test_an_open_document_spreadsheet(tmp_path):
    rows = re.sub(
        r"\w[\w.]*",
        r'<table:table-cell office:value-type="string"><text:p>\g<0></text:p></table:table-cell>',
        "age qx|60 0.01",
    ).replace("> <", "><")
    rows = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows.split("|"))
    with zipfile.ZipFile(tmp_path / "table.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="a">{rows}</table:table>')
    assert read_life_table(tmp_path / "table.ods").rate(60) == pytest.approx(-math.log(0.99))


@pytest.mark.parametrize("start", [b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", b"PK\x03\x04"])
def test_a_damaged_workbook(tmp_path, start):
    (tmp_path / "table.xls").write_bytes(start + bytes(600))
    with pytest.raises(UserError, match="damaged"):
        read_life_table(tmp_path / "table.xls")
