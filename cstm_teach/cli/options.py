"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

Out = Annotated[Path, typer.Option(help="Where to write the results.")]
Timeout = Annotated[float, typer.Option(min=0.1, help="Seconds for each statement of a cell.")]
OwnLessons = Annotated[Path | None, typer.Option(help="A folder of your own lessons.")]


Only = Annotated[
    list[str] | None,
    typer.Option(metavar="LESSON", help="Export this lesson; may be repeated.", show_default="all"),
]
