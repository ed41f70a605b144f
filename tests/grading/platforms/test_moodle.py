import pytest

from cstm_teach.errors import UserError
from cstm_teach.grading.reports.lms_zips import write_hand_out
from cstm_teach.grading.submissions.roster import read_roster
from tests.grading.classroom import FIVE, SIX, THREE, put, second, table, unzipped

HEADER = (
    "Identifier,Full name,Status,Group,Grade,Maximum Grade,Last modified (grade),Feedback comments"
)


def worksheet(*rows, first=11):
    """Each row is a status, a group, a grade and a comment."""
    lines = [
        f'Participant {first + n},Student {"ABCD"[n]},{status},{group},{grade},12.00,-,"{comment}"'
        for n, (status, group, grade, comment) in enumerate(rows)
    ]
    return "\n".join([HEADER, *lines])


def sent(*notebooks, first=11):
    return {
        f"Student {'ABCD'[n]}_{first + n}_assignsubmission_file/x.ipynb": data
        for n, data in enumerate(notebooks)
    }


def filled(classroom, heading="Grade"):
    return [row[heading] for row in table(classroom.out / "moodle.csv")]


BLANK = ("Submitted for grading", "", "", "")


@pytest.mark.parametrize("group", ["Group A", "12", "Student society"])
def test_group_work_reaches_its_members_and_nobody_else(classroom, group):
    roster = worksheet(*[("", name, "", "") for name in (group, "Group B", group)])
    marks = classroom.marks({f"{group}_12_assignsubmission_file/x.ipynb": FIVE}, roster=roster)
    assert marks == {"Student A": "5", "Student B": "missing", "Student C": "5"}
    assert filled(classroom) == ["10.00", "", "10.00"]
    assert not classroom.row("Student A")["needs_a_look"]
    assert list(unzipped(classroom.out / "moodle-feedback.zip")) == [
        "Student A_11_assignsubmission_file/feedback.html",
        "Student C_13_assignsubmission_file/feedback.html",
    ]


@pytest.mark.parametrize("groups", [("", ""), ("Group B", "Group B")])
def test_a_group_of_no_known_members_reaches_nobody(classroom, groups):
    roster = worksheet(*[("", name, "", "") for name in groups])
    classroom.grade({"Group A_12_assignsubmission_file/x.ipynb": FIVE}, roster=roster)
    assert filled(classroom) == ["", ""]
    assert "Not on the roster" in classroom.row("Group A")["needs_a_look"]
    assert not (classroom.out / "moodle-feedback.zip").exists()


def test_groups_may_change_from_week_to_week(weeks):
    before = worksheet(*[("", name, "", "") for name in ("Red", "Red", "Blue")])
    after = worksheet(*[("", name, "", "") for name in ("Red", "Blue", "Red")], first=21)
    weeks.grade({"Red_1_assignsubmission_file/x.ipynb": FIVE}, roster=before)
    weeks.grade({"Red_1_assignsubmission_file/x.ipynb": second()}, roster=after)
    assert list(weeks.term().values()) == ["5", "4", "5", "missing", "missing", "4"]


@pytest.mark.parametrize(
    ("status", "lateness"),
    [
        ("Submitted for grading - 2 days 3 hours late", "Handed in 2 days 3 hours late."),
        (
            "Submitted for grading - 3 mins 31 secs late - Released -  - ",
            "Handed in 3 minutes late.",
        ),
        ("Zur Bewertung abgegeben - 1 Tag 2 Stunden zu spät", "Handed in 1 day 2 hours late."),
        ("Submitted for grading - 2 days early - Graded", ""),
    ],
)
def test_the_status_says_how_late(classroom, status, lateness):
    (row,) = classroom.grade(sent(SIX), roster=worksheet((status, "", "", "")))
    assert (row["late"], row["lateness"], row["points"]) == ("yes" * bool(lateness), lateness, "6")


@pytest.mark.parametrize(
    "header",
    [
        "Identifiant,Nom complet,Adresse de courriel,Statut,Note,Note maximale,"
        "Feedback par commentaires",
        "Identificador,Nombre completo,Dirección de correo,Estado,Calificación,"
        "Calificación máxima,Comentarios de retroalimentación",
        "Identificativo,Nome,Indirizzo email,Stato,Valutazione,Valutazione massima,Commenti",
    ],
)
def test_translated_worksheets_are_filled_in(classroom, header):
    classroom.grade(sent(FIVE), roster=f'{header}\nPartecipante 11,Student A,,,,"12,00",')
    (row,) = table(classroom.out / "moodle.csv")
    *_, grade, _, comment = row.values()
    assert (grade, "that counts rows" in comment) == ("10,00", True)


def test_a_worksheet_may_have_been_rearranged_and_summed(classroom):
    roster = "Full name,Grade,Maximum grade,Identifier\nStudent A,,12.00,Participant 11\nTotal,0"
    assert classroom.marks(sent(FIVE), roster=roster) == {"Student A": "5"}
    assert filled(classroom) == ["10.00"]


def test_a_worksheet_in_an_unknown_language_gets_advice(classroom, capsys):
    roster = "Tunniste,Koko nimi,Sähköposti,Tila,Arvosana,Maksimi,Palaute\nOsallistuja 11,X,,,,12,"
    classroom.grade(sent(FIVE), roster=roster.replace("Koko nimi", "Name"))
    assert "Moodle in English" in capsys.readouterr().out
    with pytest.raises(UserError, match="set to English"):
        classroom.grade(sent(FIVE), roster=roster)


@pytest.mark.parametrize("same_folder", [True, False])
def test_a_regrade_replaces_our_comment_and_keeps_the_instructors(classroom, same_folder):
    classroom.grade(sent(FIVE, FIVE, FIVE), roster=worksheet(BLANK, BLANK, BLANK))
    ours = filled(classroom, "Feedback comments")[0]
    theirs, listed = "<p>See me; =soon.</p>", "- Clear\n- Short"
    rows = [("", "", "10.00", comment) for comment in (ours, ours + theirs, listed)]
    classroom.out = classroom.out if same_folder else classroom.root / "new"
    classroom.grade(sent(SIX, SIX, SIX), roster=worksheet(*rows))
    new = "<p>A tiny lesson: 6 of 6 points.</p>"
    assert filled(classroom, "Feedback comments") == [new, new + theirs, listed]
    assert filled(classroom) == ["12.00", "12.00", "12.00" if same_folder else "10.00"]


def test_text_is_neither_html_nor_a_formula_in_a_comment(classroom):
    put(classroom.out, {"overrides.csv": "student,points,comment\nStudent A,,<b>;=1+1"})
    classroom.grade(sent(THREE), roster=worksheet(BLANK))
    (comment,) = filled(classroom, "Feedback comments")
    assert "&lt;b&gt;;&#61;1+1" in comment
    (classroom.out / "overrides.csv").unlink()
    classroom.grade(sent(SIX), roster=worksheet(("", "", "6.00", comment)))
    assert filled(classroom, "Feedback comments") == ["<p>A tiny lesson: 6 of 6 points.</p>"]


def test_last_weeks_worksheet_is_not_filled_with_this_weeks_marks(weeks, capsys):
    weeks.grade(sent(SIX, THREE), roster=worksheet(BLANK, BLANK))
    weeks.grade(sent(second(), second(rate=1), first=21), roster=worksheet(BLANK, BLANK))
    assert not (weeks.out / "moodle.csv").exists()
    assert "The roster is the Moodle file of tiny" in capsys.readouterr().out
    weeks.update(roster=worksheet(BLANK, BLANK, first=21))
    assert filled(weeks) == ["12.00", "3.00"]


def test_the_worksheet_of_an_assignment_never_seen_is_not_filled(classroom, capsys):
    classroom.grade(sent(SIX, THREE), roster=worksheet(BLANK, BLANK, first=91))
    assert not (classroom.out / "moodle.csv").exists()
    assert "file of another assignment" in capsys.readouterr().out
    classroom.grade({"Student A.ipynb": FIVE}, roster=worksheet(BLANK, first=91), afresh=True)
    assert filled(classroom) == ["10.00"]


def test_personal_files_go_out_in_one_zip(tmp_path):
    put(tmp_path, {"w.csv": worksheet(BLANK, BLANK).replace("nt B", "nt_B/.."), "a": "1", "b": "2"})
    roster = read_roster(tmp_path / "w.csv")
    files = {s.id: tmp_path / name for s, name in zip(roster.students, "ab", strict=True)}
    write_hand_out(roster, files, tmp_path)
    assert unzipped(tmp_path / "moodle-upload.zip") == {
        "Student A_11_assignsubmission_file/assignment.ipynb": b"1",
        "Student B_12_assignsubmission_file/assignment.ipynb": b"2",
    }
