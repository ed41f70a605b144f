"""An instructor's commands."""

from pathlib import Path
from typing import Annotated

import typer

from cstm_teach.cli.options import Out, OwnLessons, Timeout

commands = typer.Typer()

Roster = Annotated[Path | None, typer.Option(help="A roster or gradebook export.")]
Column = Annotated[
    list[str] | None,
    typer.Option(metavar="HEADING", help="The roster's column that the marks go to, or `new`."),
]
Overwrite = Annotated[
    bool, typer.Option("--overwrite", help="Replace marks in the LMS that came from elsewhere.")
]


@commands.command()
def grade(
    path: Annotated[Path, typer.Argument(help="A notebook, a folder or a zip.")],
    out: Out,
    jobs: Annotated[int | None, typer.Option(min=1, help="Submissions run at once.")] = None,
    timeout: Timeout = 30,
    roster: Roster = None,
    key: Annotated[Path | None, typer.Option(help="The key of personal assignments.")] = None,
    lessons: OwnLessons = None,
    lesson: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="The lesson that this download is for; may be repeated."),
    ] = None,
    column: Column = None,
    overwrite: Overwrite = False,
    afresh: Annotated[
        bool, typer.Option("--afresh", help="Forget earlier submissions of these lessons.")
    ] = False,
) -> None:
    """Add submissions to the results: grades, feedback, a class report and the gradebook."""
    from cstm_teach.grading.pipeline import grade_class

    grade_class(
        path,
        out,
        jobs=jobs,
        timeout=timeout,
        roster=roster,
        key=key,
        lessons=lessons,
        lesson=lesson or [],
        column=column or [],
        overwrite=overwrite,
        afresh=afresh,
    )


@commands.command()
def gradebook(
    results: Annotated[Path, typer.Argument(metavar="DIR", help="The results of `cstm grade`.")],
    roster: Roster = None,
    lesson: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Write the report and LMS files for all of this lesson."),
    ] = None,
    column: Column = None,
    overwrite: Overwrite = False,
) -> None:
    """Bring the results up to date after you edit a sheet. No download is needed."""
    from cstm_teach.grading.pipeline import update_gradebook

    update_gradebook(
        results, roster=roster, lesson=lesson or [], column=column or [], overwrite=overwrite
    )


@commands.command()
def demo(folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put it.")]) -> None:
    """Write a small made-up class to try `cstm grade` on."""
    from cstm_teach.grading.demo import write_demo

    write_demo(folder)


@commands.command()
def assign(
    roster: Annotated[Path, typer.Argument(help="A CSV or xlsx file with a `student` column.")],
    key: Annotated[Path, typer.Option(help="Your secret key file; created if missing.")],
    out: Out,
    topic: Annotated[list[str] | None, typer.Option(help="A lesson to draw skills from.")] = None,
    solutions: Annotated[
        bool, typer.Option("--solutions", help="Write worked solutions instead.")
    ] = False,
    student: Annotated[list[str] | None, typer.Option(help="Only this student.")] = None,
    ask: Annotated[
        list[str] | None,
        typer.Option(metavar="QUESTION", help="A question to answer in writing; may be repeated."),
    ] = None,
    points: Annotated[
        list[float] | None, typer.Option(help="What an --ask question is worth; 1 by default.")
    ] = None,
) -> None:
    """Write a personal modelling problem for each student."""
    from cstm_teach.grading.assignments import assign_class

    assign_class(
        roster,
        key,
        out,
        topics=topic or [],
        solutions=solutions,
        only=student or [],
        ask=ask or [],
        points=points or [],
    )
