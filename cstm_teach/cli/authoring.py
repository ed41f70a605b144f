"""The command for those who write lessons."""

from pathlib import Path
from typing import Annotated

import typer

commands = typer.Typer()


@commands.command()
def build(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Holds solutions/.")] = Path("."),
    check: Annotated[bool, typer.Option("--check", help="Write nothing; fail on drift.")] = False,
    execute: Annotated[bool, typer.Option("--execute", help="Rerun the solutions first.")] = False,
    only: Annotated[list[str] | None, typer.Option(help="Build just this notebook.")] = None,
) -> None:
    """Generate notebooks/ for students from solutions/."""
    from cstm_teach.authoring.build import build_notebooks
    from cstm_teach.grading.rehearsal import rehearse

    build_notebooks(folder, check=check, execute=execute, only=only or [], rehearse=rehearse)
