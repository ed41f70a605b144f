from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cstm_teach.errors import UserError
from cstm_teach.grading.submissions.dates import read_time
from tests.grading.classroom import FIVE, SIX, put

TERM = "lesson,due,late_penalty,daily_penalty,max_penalty,lms_time_zone\n"


def at(time, who="a"):
    return f"Lab_{who}_attempt_2025-03-{time}-00_x.ipynb"


@pytest.mark.parametrize(
    ("time", "points", "penalty"),
    [
        ("03-17-00", "5", ""),
        ("03-17-01", "4.1", "0.9"),  # 5% and 10% of 6
        ("04-17-00", "4.1", "0.9"),
        ("04-17-01", "3.5", "1.5"),
        ("20-09-00", "2", "3"),
    ],
)
def test_the_penalty_grows_by_the_day_up_to_its_limit(classroom, time, points, penalty):
    put(classroom.out, {"term.csv": TERM + "all,,5,10%,50\ntiny,3 March 2025 5 pm"})
    (row,) = classroom.grade({at(time): FIVE})
    assert (row["points"], row["penalty"], row["before_penalty"]) == (points, penalty, "5")
    assert ("Your work earned 5" in classroom.text("feedback/a.html")) == bool(penalty)


def test_an_extension_is_for_the_named_student_alone(classroom):
    put(classroom.out, {"term.csv": TERM + "tiny,2025-03-03,50"})
    assert classroom.marks({at("05-09-00", who): SIX for who in "ab"}) == {"a": "3", "b": "3"}
    put(classroom.out, {"extensions.csv": "student,lesson,due\nA,tiny,5 March 2025"})
    assert [(row["points"], row["late"]) for row in classroom.update()] == [("6", ""), ("3", "yes")]


def test_no_penalty_is_guessed_where_no_time_is_known(classroom, capsys):
    put(classroom.out, {"term.csv": TERM + "tiny,2001-01-01,,50"})
    assert classroom.marks({"a.ipynb": SIX, "b_LATE_482_702_x.ipynb": FIVE}) == {"a": "6", "b": "5"}
    assert "no time is known for 1 submission" in capsys.readouterr().out
    assert "says only that it is late" in classroom.row("b")["needs_a_look"]
    put(classroom.out, {"extensions.csv": "student,lesson,handed_in\nb,tiny,2001-01-02 08:00"})
    assert [row["points"] for row in classroom.update()] == ["6", "2"]


def test_a_flat_penalty_can_go_by_the_lmss_own_word(classroom):
    put(classroom.out, {"term.csv": TERM + "tiny,,50"})
    files = {"a_481_701_x.ipynb": SIX, "b_LATE_482_702_x.ipynb": FIVE}
    assert classroom.marks(files) == {"a": "6", "b": "2"}


def test_moodle_gives_times_and_shows_its_own_extensions(classroom):
    put(classroom.out, {"term.csv": TERM + "tiny,2025-03-03 17:00,,10"})
    rows = [("", 3), ("Extension granted until: 9 March", 3), ("", 9)]
    roster = "Identifier,Full name,Status,Due date,Grade,Maximum grade,Last modified (submission)"
    for n, (status, due) in enumerate(rows):
        roster += f"\nParticipant {n},s{n},Submitted - {status},{due} March 2025,,6.00,"
        roster += '"Wednesday, 5 March 2025, 9:00 AM"'
    files = {f"s{n}_{n}_assignsubmission_file/x.ipynb": SIX for n in range(3)}
    assert classroom.marks(files, roster=roster) == {"s0": "4.8", "s1": "6", "s2": "6"}
    assert "The LMS shows an extension" in classroom.row("s2")["needs_a_look"]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("tiny,03/04/2025", "either way round"),
        ("tiny,3 March", "a day, a month and a year"),
        ("tiny,2025-02-30", "row 2"),
        ("tiny,2025-03-03 17:00 +01:00", "lms_time_zone"),
        ("tiny,2025-03-03,0.1", "is a percentage"),
        (",2025-03-03", "say which lesson"),
    ],
)
def test_a_deadline_that_could_be_misread_is_refused(classroom, row, message):
    put(classroom.out, {"term.csv": TERM + row})
    with pytest.raises(UserError, match=message):
        classroom.grade({at("03-17-00"): SIX})


def test_a_row_for_work_still_to_come_waits_and_says_so(classroom, capsys):
    put(classroom.out, {"term.csv": TERM + "assignment,2025-05-01\ntinny,2001-01-01,50"})
    assert classroom.marks({at("03-17-00"): SIX}) == {"a": "6"}
    assert "no work is called 'tinny'. Did you mean 'tiny'?" in capsys.readouterr().out


@given(
    st.datetimes(datetime(2001, 1, 1), datetime(2060, 1, 1)),
    st.sampled_from(
        ["%Y-%m-%dT%H:%M:%S", "%A, %d %B %Y, %I:%M %p", "%b %d, %Y %H:%M", "%d.%m.%Y %H:%M"]
    ),
)
def test_times_are_read_as_they_are_printed(time, form):
    assert read_time(time.strftime(form)) == time.replace(second=0, microsecond=0)
