"""The learning management systems that grading knows."""

from cstm_teach.grading.platforms import blackboard, brightspace, canvas, google_classroom, moodle
from cstm_teach.grading.platforms.lms import Lms

# A name is tried in this order, so those with the loosest patterns come last.
EVERY_LMS: tuple[Lms, ...] = (
    moodle.Moodle(),
    blackboard.Blackboard(),
    brightspace.Brightspace(),
    canvas.Canvas(),
    google_classroom.GoogleClassroom(),
)
_BY_NAME: dict[str | None, Lms] = {lms.name: lms for lms in EVERY_LMS}
_NO_LMS = Lms()


def lms_named(name: str | None) -> Lms:
    return _BY_NAME.get(name, _NO_LMS)
