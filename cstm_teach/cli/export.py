"""`cstm export`: lessons for other platforms."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from cstm_teach.cli.options import Only, OwnLessons, Timeout

commands = typer.Typer(
    help="Set lessons on Colab, on Gradescope or in nbgrader.", no_args_is_help=True
)


class Visibility(StrEnum):
    visible = "visible"
    after_due_date = "after_due_date"
    after_published = "after_published"


@commands.command()
def gradescope(
    out: Annotated[Path, typer.Option(help="The zip, or its folder.")] = Path("autograder.zip"),
    only: Only = None,
    lessons: OwnLessons = None,
    timeout: Timeout = 30,
    visibility: Annotated[
        Visibility, typer.Option(help="When students see marks and feedback.")
    ] = Visibility.visible,
    minutes: Annotated[int, typer.Option(help="The time limit that you set on Gradescope.")] = 10,
    memory: Annotated[int, typer.Option(help="The memory that you set there, in MB.")] = 768,
) -> None:
    """Write an autograder zip to upload to Gradescope."""
    from cstm_teach.grading.platforms.gradescope.export import export_gradescope

    export_gradescope(
        out,
        only=only or [],
        lessons=lessons,
        timeout=timeout,
        visibility=visibility.value,
        minutes=minutes,
        memory=memory,
    )


@commands.command()
def nbgrader(
    out: Annotated[Path, typer.Option(help="Your course folder.")] = Path("nbgrader_course"),
    only: Only = None,
    lessons: OwnLessons = None,
) -> None:
    """Write a source folder for nbgrader, with an assignment for each lesson."""
    from cstm_teach.grading.platforms.nbgrader import export_nbgrader

    export_nbgrader(out, only=only or [], lessons=lessons)


@commands.command()
def colab(
    notebooks: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[NOTEBOOKS]...",
            help="Notebooks or folders of them, such as `cstm assign` wrote.",
            show_default="the lessons",
        ),
    ] = None,
    out: Annotated[Path, typer.Option(help="The folder to write.")] = Path("colab"),
    url: Annotated[
        str | None,
        typer.Option(
            help="Where pip can fetch the course: a wheel, a zip or git+https://...",
            show_default="write a wheel for students to upload",
        ),
    ] = None,
    only: Only = None,
    lessons: OwnLessons = None,
) -> None:
    """Write notebooks that install the course and show their pictures in Google Colab."""
    from cstm_teach.grading.platforms.colab.export import export_colab

    export_colab(out, notebooks=notebooks or [], url=url, only=only or [], lessons=lessons)
