"""Where an exported notebook gets the course. No registry has it, so never by its name."""

import re
from importlib import metadata
from urllib.parse import urlsplit

from cstm_teach.bootstrap.wheels import Project, read_project, wheel
from cstm_teach.errors import UserError
from cstm_teach.files.locations import PACKAGE, notebooks_folder
from cstm_teach.grading.platforms.exported_lessons import files_in

_SCHEMES = ("https", "http", "file", "git+https", "git+http", "git+file")
_WEB_PAGE = re.compile(
    r"https?://(?:www\.)?(?:github\.com/[^/]+/[^/]+/(?:blob|tree)/|(?:drive|docs)\.google\.com/)"
)
_REPOSITORY = re.compile(r"https://(?:github\.com|gitlab\.com|codeberg\.org)/[^/]+/[^/]+/?")


def pip_address(url: str) -> str:
    """`url` as pip needs it, or an error if no student's pip could use it."""
    url = url.strip()
    try:
        parts = urlsplit(url)
    except ValueError:
        parts = urlsplit("")
    if parts.scheme not in _SCHEMES or not re.fullmatch(r"[\w+]+://\S+", url):
        raise UserError(
            "--url must be a whole address with no spaces, like https://... or git+https://..., "
            f"not {url!r}. Leave it out to get a wheel that students upload."
        )
    if "@" in parts.netloc:
        raise UserError("--url holds a user name, password or token, which students would see.")
    if _WEB_PAGE.match(url):
        raise UserError(f"{url} is a web page. Give --url the address that downloads the file.")
    if not url.startswith("git+") and (url.endswith(".git") or _REPOSITORY.fullmatch(url)):
        return f"git+{url.rstrip('/')}"
    return url


def this_release() -> Project:
    if not (PACKAGE / "solutions").is_dir():  # a checkout
        return read_project(PACKAGE.parent)
    installed = metadata.distribution("cstm-teach")
    needs = [line for line in installed.requires or [] if not re.search(r"extra *==", line)]
    return Project(installed.version, installed.metadata["Requires-Python"], needs, [])


def students_wheel(project: Project) -> bytes:
    """The package and the lessons, without their solutions."""
    files = files_in(PACKAGE, "cstm_teach") | files_in(notebooks_folder(), "cstm_teach/notebooks")
    kept = {n: data for n, data in files.items() if not n.startswith("cstm_teach/solutions/")}
    note = b"The solutions are left out of this copy of the course.\n"
    return wheel(project, kept | {"cstm_teach/solutions/README.txt": note})
