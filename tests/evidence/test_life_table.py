"""Each table imitates a publisher's layout. All the figures are made up."""

import csv
import math

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cstm_teach import read_life_table
from cstm_teach.errors import UserError
from tests.published import us_life_table

# Round figures show where a value came from, but are not those of human life.
pytestmark = pytest.mark.filterwarnings("ignore::cstm_teach.engine.ModelWarning")

HMD_RATES = """Nowhere, Death rates (period 1x1), \tLast modified: 01 Jan 2024

  Year      Age     Female      Male     Total
  2014      108   0.410000  0.420000  0.430000
  2014      109   0.510000  0.520000  0.530000
  2014     110+   0.610000  0.620000  0.630000
  2015      108   0.440000  0.450000  0.460000
  2015      109   0.540000  0.550000  0.560000
  2015     110+   1.640000         .  1.660000
"""
HMD_ABRIDGED = """Nowhere, Life tables (period 5x1), Females\tLast modified: 01 Jan 2024

  Year   Age       mx       qx    ax      lx     dx     Lx       Tx     ex
  2015     0  0.00502  0.00500  0.10  100000    500  99550  8000000  80.00
  2015   1-4  0.00025  0.00100  1.50   99500    100 397750  7900450  79.40
  2015    5+  0.01325  1.00000 75.48   99400  99400 7502700 7502700  75.48
"""
ONS = """"National life tables, Nowhere",,,,,,,,
Based on data for the years 2020-2022,,,,,,,,
,,,,,,,,
Males,,,,,Females,,,
age,mx,qx,lx,,age,mx,qx,lx
0,0.004008,0.004,100000,,0,0.003005,0.003,100000
1,0.000300,0.0003,99600,,1,0.000200,0.0002,99700
"""
NCHS = """"Table 2. Life table for males: Nowhere, 2019",,,
,Probability of dying between ages x and x + 1,Number surviving to age x,Expectation of life
Age (years),qx,lx,ex
98–99,0.3,"2,000",2.4
99–100,0.35,"1,400",2.2
100 and over,1.000000,910,2.0
SOURCE: made up.,,,
"""
WHO_WIDE = """,,2019,2019,2015,2015
Indicator,Age Group,Both sexes,Male,Both sexes,Male
nMx - age-specific death rate between ages x and x+n,&lt;1 year,0.011,0.012,0.013,0.014
nMx - age-specific death rate between ages x and x+n,1-4 years,0.001,0.002,0.003,0.004
nMx - age-specific death rate between ages x and x+n,5+ years,0.021,0.022,0.023,0.024
lx - number of people left alive at age x,&lt;1 year,100000,100000,100000,100000
"""
WHO_LONG = """IndicatorCode,Indicator,Location,Period,Dim1,Dim2,FactValueNumeric,FactValueNumericLow
L30,nqx - probability of dying between ages x and x+n,Nowhere,2019,Male,55-59 years,0.05,0.01
L30,nqx - probability of dying between ages x and x+n,Nowhere,2019,Male,50-54 years,0.03,0.01
L30,nqx - probability of dying between ages x and x+n,Nowhere,2019,Female,50-54 years,0.02,0.01
"""
EUROSTAT = """freq,indic_de,sex,age,geo\\TIME_PERIOD\t2021 \t2022\x20
A,LIFEXP,F,Y1,AA\t82.1 \t82.2\x20
A,PROBDEATH,F,Y1,AA\t0.0002 \t0.0003 ep
A,PROBDEATH,F,Y1,BB\t: \t0.0004\x20
A,PROBDEATH,F,Y_GE2,AA\t1 \t1\x20
A,PROBDEATH,F,Y_LT1,AA\t0.002 \t0.003 p
A,PROBDEATH,M,Y1,AA\t0.0005 \t0.0006\x20
A,PROBSURV,F,Y1,AA\t0.9998 \t0.9997\x20
"""
EUROSTAT_LONG = """DATAFLOW,LAST UPDATE,freq,indic_de,sex,age,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG
ESTAT:X(1.0),01/01/24 23:00:00,A,DEATHRATE,T,Y1,AA,2022,0.0003,
ESTAT:X(1.0),01/01/24 23:00:00,A,DEATHRATE,T,Y_LT1,AA,2022,0.003,p
ESTAT:X(1.0),01/01/24 23:00:00,A,LIFEXP,T,Y1,AA,2022,80.1,
"""
SSA = """Period Life Table, 2020
Exact age\tMale\t\t\tFemale
\tDeath probability a\tNumber of lives b\tLife expectancy\tDeath probability a\tNumber of lives b
0\t0.006\t100,000\t74.1\t0.005\t100,000
1\t0.0004\t99,400\t73.6\t0.0003\t99,500
"""
SSA_LONG = "Males\nYear,x,q(x),l(x),12a(x)\n2020,0,0.006,100000,400\n2020,1,0.0004,99400,399\n"
SSA_ACROSS = (
    "Probabilities of death, males\nYear,0,1,2\n2019,0.006,0.0004,0.0003\n2020,0.1,0.2,0.3\n"
)
GERMAN = "Sterbetafel 2020/22\nAlter;Sterbewahrscheinlichkeit männlich\n0;0,004\n1;0,0003\n"
STACKED = "Males\nage,qx\n0,0.1\n1,0.2\n\nFemales\nage,qx\n0,0.3\n1,0.4\n"
SECTIONS = "age,qx\nMales,\n0,0.1\n1,0.2\nFemales,\n0,0.3\n1,0.4\n"
ANNUAL_BANDS = "Age band,Probability of death\n55-64,0.01\n65-74,0.03\n"


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        path = tmp_path / "table.txt"
        path.write_text(text, encoding="utf-8")
        return read_life_table(path, **options)

    return read


@pytest.mark.parametrize(
    ("text", "options", "age", "rate"),
    [
        (HMD_RATES, {"sex": "Women", "year": 2015}, 117, 1.64),
        (HMD_RATES, {"sex": "male", "year": 2015}, 109.5, 0.55),
        (HMD_RATES, {"sex": "both", "year": "2014"}, 108, 0.43),
        (HMD_ABRIDGED, {"kind": "rate"}, 4, 0.00025),
        (HMD_ABRIDGED, {}, 4, -math.log(0.999) / 4),
        (HMD_ABRIDGED, {}, 50, 0.01325),
        (ONS, {"sex": "male", "kind": "rate", "year": "2020–2022"}, 0, 0.004008),
        (WHO_WIDE, {"sex": "male", "year": 2015}, 3, 0.004),
        (WHO_WIDE, {"sex": "total", "year": 2019}, 0, 0.011),
        (WHO_LONG, {"sex": "male"}, 59, -math.log(0.95) / 5),
        (EUROSTAT_LONG, {}, 0, 0.003),
        ('age,"Death rate per 100,000"\n80,"5,100"\n81,900\n', {}, 80, 0.051),
        ("age;mx per 100 000\n80;5.100\n81;900,5\n", {}, 80, 0.051),
        ("age,mx\n80,51\n81,60\n", {"per": 1000}, 80, 0.051),
        ("age,mx\n0,0.1\n1,0.2\n5,0.3\n10,0.4\n", {}, 14, 0.4),
        (
            "age,male,total\n(years),per 1000,per 1000\n0,2,3\n",
            {"sex": "male", "kind": "rate"},
            0,
            0.002,
        ),
        ("year,age,mx\n-,-,-\n2015,0,０．１\n2015,1,0.2\nTotal,1,0.3\n", {}, 0, 0.1),
        ("Death rates with 95% limits\nage,total,lower\n0,0.2,0.1\n", {}, 0, 0.2),
        ("race,age,mx male,mx female\nAll,0,0.1,0.2\n", {"sex": "female"}, 0, 0.2),
        ("age,A,B\n0,0.1,0.2\n", {"column": "b", "kind": "rate"}, 0, 0.2),
        (",age,sex,mx\n0,40,1,0.1\n1,40,2,0.2\n", {"sex": "2"}, 40, 0.2),
    ],
)
def test_rates(read, text, options, age, rate):
    assert read(text, **options).rate(age) == pytest.approx(rate, rel=1e-9)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (ONS, {"sex": "female"}, {0: 0.003, 1: 0.0002}),
        (NCHS, {}, {98: 0.3, 99: 0.35, 100: 1}),
        (EUROSTAT, {"sex": "F", "year": 2022, "where": {"geo": "AA"}}, {0: 0.003, 1: 0.0003}),
        (SSA, {"sex": "female"}, {0: 0.005, 1: 0.0003}),
        (SSA_LONG, {}, {1: 0.0004}),
        (SSA_ACROSS, {"year": 2019}, {0: 0.006, 2: 0.0003}),
        (GERMAN, {"sex": "male"}, {0: 0.004}),
        (STACKED, {"sex": "female"}, {1: 0.4}),
        (SECTIONS, {"sex": "male"}, {1: 0.2}),
        (ANNUAL_BANDS, {"period": "year"}, {64: 0.01, 65: 0.03}),
        (ANNUAL_BANDS, {"period": "band"}, {64: 1 - 0.99**0.1}),
        ("age,qx\n0,0.5%\n", {}, {0: 0.005}),
    ],
)
def test_probabilities(read, text, options, expected):
    found = read(text, **options).probability(list(expected))
    assert found == pytest.approx(list(expected.values()), rel=1e-9)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("age,total\n0,0.1\n", {}, 'kind="rate"'),
        ("age,Mortality rate\n0,0.1\n", {}, 'kind="rate"'),
        (HMD_RATES, {"sex": "male"}, "year= one of: '2014', '2015'"),
        (HMD_RATES, {"year": 2015}, "sex= one of: 'female', 'male', 'total'"),
        (HMD_RATES, {"year": 2015, "sex": "male", "kind": "probability"}, "nothing for kind"),
        (NCHS, {"sex": "female"}, "nothing for sex='female'"),
        (STACKED, {}, "sex="),
        (EUROSTAT, {"sex": "F", "year": 2022}, "where={'geo': ...} one of: 'AA', 'BB'"),
        (EUROSTAT, {"where": {"geo": "CC"}}, "no row has geo 'CC'"),
        (ANNUAL_BANDS, {}, 'period="year"'),
        ("age,A,B\n0,0.1,0.2\n", {}, "column= one of: 'A', 'B'"),
        ("age,px\n0,1\n1,0.9\n", {"kind": "probability"}, "no column is headed"),
        ("age,qx\n40,0.1\n41,0.1\n43,0.1\n44,0.1\n", {}, r"41 \(row 3\) and 43 \(row 4\)"),
        ("age,qx\n0-1,0.1\n1-2,0.1\n2-3,0.1\n4-5,0.1\n", {}, "gap"),
        ("age,mx\n0,0.1\n04-Jan,0.1\n09-May,0.1\n15-19,0.1\n", {}, "into a date"),
        ("age,qx\n0,0.1\n0,0.2\n", {}, "two figures"),
        ("age,qx\n0,\n1,0.1\n", {}, "age 0 .* no figure"),
        ("age,qx\n0,0.1\n1,O.2\n2,0.1\n", {}, "row 3.* 'O.2'"),
        ("age,qx\n0,-0.1\n", {}, "0 or more"),
        ("age,qx\n0,5.9\n", {}, "per=1000"),
        ("age,qx\n0,0,004\n1,0,003\n", {}, "more figures than there are headings"),
        (HMD_RATES.replace("0.510000", ""), {}, "row 5, has 4 cells where most have 5"),
        ("0,0.1\n1,0.2\n", {}, "column headed Age"),
        (NCHS, {"kind": "qx"}, "kind must be"),
    ],
)
def test_it_asks_rather_than_guesses(read, text, options, message):
    with pytest.raises(UserError, match=message):
        read(text, **options)


def test_missing_figures_at_the_oldest_ages_shorten_the_table(read):
    with pytest.raises(UserError, match="108 to under 110"):
        read(HMD_RATES, sex="male", year=2015).rate(110)


def test_a_workbook_with_notes_and_a_sheet_for_each_period(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.append(["Notes: these figures are made up"])
    for name, scale in [("2020-2022", 1), ("2019-2021", 2)]:
        sheet = workbook.create_sheet(name)
        for row in [["Males", None, "Females"], ["age", "qx"] * 2, [0, 0.25, 0, 0.125 * scale]]:
            sheet.append(row)
        sheet.merge_cells("A1:B1")
    workbook.save(path := tmp_path / "table.xlsx")
    for options in ({"year": "2019-2021"}, {"sheet": "2019-2021"}):
        assert read_life_table(path, sex="female", **options).probability(0) == pytest.approx(0.25)
    with pytest.raises(UserError, match="year= one of: '2020-2022', '2019-2021'"):
        read_life_table(path, sex="female")


@given(
    st.lists(st.floats(0, 1), min_size=2, max_size=8),
    st.integers(0, 100),
    st.sampled_from([";", "\t", "|", " ", "    "]),
    st.sampled_from(".,"),
)
def test_written_rates_come_back_exactly(tmp_path_factory, rates, first, separator, mark):
    lines = [f"{first + at}{separator}{rate}".replace(".", mark) for at, rate in enumerate(rates)]
    path = tmp_path_factory.getbasetemp() / "rates.txt"
    path.write_text("\n".join(["Nowhere, made up", f"Age{separator}mx", *lines]), encoding="utf-8")
    assert read_life_table(path).rate(range(first, first + len(rates))).tolist() == rates


def test_the_us_table():
    path = us_life_table()
    rows = list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))
    for sex in ("female", "male", "total"):
        table = read_life_table(path, kind="rate", sex=sex)
        assert table.rate(range(111)).tolist() == [float(row[sex]) for row in rows]
