"""How long a lesson takes a newcomer, estimated from its text. No student has been timed.

Prose is read at 130 words a minute, and the code that a lesson supplies at 10 lines a minute.
A choice or a value takes 2 minutes. A function takes 3, and 1 more for each line of its solution.
"""

import re

BREAK = "## End of the first sitting"
_SOLUTION = re.compile(r"### BEGIN SOLUTION\n(.*?)### END SOLUTION", re.DOTALL)
_HEADING = re.compile(r"^(#{1,3}) (.*)", re.MULTILINE)


def source(cell):
    return "".join(cell["source"])


def lines_in(code):
    return sum(bool(re.search(r"\w", line)) for line in code.splitlines())


def minutes_for(cell):
    text = source(cell)
    if cell["cell_type"] == "markdown":
        return len(re.findall(r"\S*\w\S*", text)) / 130
    if solution := _SOLUTION.search(text):
        return 3 + lines_in(solution[1]) if "def " in text else 2
    is_picture = "show-output" in cell["metadata"].get("tags", [])
    return 0 if is_picture else lines_in(text) / 10


def minutes(cells):
    """To the nearest five."""
    return 5 * round(sum(map(minutes_for, cells)) / 5)


def sittings(cells):
    """The cells of each sitting: one list, or two if the lesson has a break."""
    for position, cell in enumerate(cells, start=1):
        if source(cell).startswith(BREAK):
            return [cells[:position], cells[position:]]
    return [cells]


def optional(cells):
    """The cells under a heading that says "(optional)" or "(stretch)", up to the next as high."""
    found, depth = [], None
    for cell in cells:
        headings = _HEADING.findall(source(cell)) if cell["cell_type"] == "markdown" else []
        for hashes, title in headings:
            if depth is None or len(hashes) <= depth:
                depth = len(hashes) if re.search(r"\((optional|stretch)\)", title) else None
        if depth and "lesson.score()" not in source(cell):
            found.append(cell)
    return found
