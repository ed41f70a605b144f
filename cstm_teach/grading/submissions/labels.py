"""What is known of a file before it is opened: who handed it in, and when."""

from dataclasses import dataclass

from cstm_teach.grading.submissions.downloads import File, Parts


@dataclass(frozen=True)
class Label:
    """What an LMS says of a file. A larger `attempt` is a later one; None means it does not say."""

    platform: str | None
    name: str
    id: str = ""
    attempt: float | None = None
    late: bool = False
    is_receipt: bool = False
    original: str = ""  # the file's name without the LMS's prefix; "" where a folder has the label
    time: str = ""  # in ISO form, on the clock that the LMS showed to whoever downloaded it
    minutes_late: int | None = None  # by the LMS's own deadline
    extended: bool = False  # the LMS has granted an extension


@dataclass(frozen=True)
class Upload:
    """A file and its label. `download` is the folder or zip in which the label was found."""

    file: File
    label: Label
    download: Parts = ()
    inner: Parts = ()  # the path below the labelled file or folder
    other_name: str = ""  # what else the sender is called, as on a receipt
    batch: int = 0  # which of the term's runs brought it
    # A match to the roster is remembered, since groups and an LMS's numbers change by the week.
    sent_as: str = ""
    students: tuple[str, ...] = ()
