"""A student's commands."""

from pathlib import Path
from typing import Annotated

import typer

commands = typer.Typer()

WorkFolder = Annotated[
    Path | None, typer.Argument(metavar="[DIR]", help="Your work folder.", show_default="my_work")
]


@commands.command()
def start(
    folder: WorkFolder = None,
    browser: Annotated[bool, typer.Option(help="Open a browser window.")] = True,
    port: Annotated[int | None, typer.Option(min=1, max=65535, help="JupyterLab's port.")] = None,
    solutions: Annotated[bool, typer.Option("--solutions", help="Copy the solutions too.")] = False,
) -> None:
    """Copy missing notebooks into your work folder and open JupyterLab there."""
    from cstm_teach.study.launch import start_course

    raise typer.Exit(start_course(folder, browser=browser, port=port, solutions=solutions))


@commands.command()
def progress(folder: WorkFolder = None) -> None:
    """Show your score in each lesson, and what to do next."""
    from cstm_teach.study.progress import show_progress

    show_progress(folder)


@commands.command()
def practice(
    folder: WorkFolder = None,
    topic: Annotated[list[str] | None, typer.Option(help="A lesson to practise.")] = None,
    seed: Annotated[int | None, typer.Option(min=0, help="Repeat an earlier problem.")] = None,
) -> None:
    """Write a fresh problem, with feedback, hints and a worked solution on request."""
    from cstm_teach.study.practice import write_practice

    write_practice(folder, topics=topic or [], seed=seed)
