"""Finds the command, runs it, and turns what went wrong into one line and an exit status."""

import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

from bibster import __version__
from bibster.cli import (
    backup_commands,
    collection_commands,
    completion_commands,
    directory_commands,
    duplicate_commands,
    entry_commands,
    field_commands,
    file_commands,
    graph_commands,
    group_commands,
    library_commands,
    link_commands,
    lookup_commands,
    network_commands,
    peer_commands,
    simulation_commands,
    topic_commands,
)
from bibster.cli.options import Options, with_options
from bibster.model.errors import BibsterError
from bibster.model.text import one_line

OpenWindow = Callable[[Path | None, str | None, Sequence[Path], bool], None]
"""Takes the home, the interface, the files to offer, and whether to start in the tray."""
_MODULES = (
    library_commands,
    entry_commands,
    duplicate_commands,
    collection_commands,
    topic_commands,
    file_commands,
    lookup_commands,
    backup_commands,
    network_commands,
    graph_commands,
    link_commands,
    completion_commands,
    peer_commands,
    field_commands,
    group_commands,
    directory_commands,
    simulation_commands,
)


class _Bibster(click.Group):
    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        """What is not a command but looks like a file is for the window."""
        if args[0] not in self.commands and (Path(args[0]).suffix or os.path.lexists(args[0])):
            args = ["open", *args]
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BibsterError as error:
            raise click.ClickException(one_line(str(error))) from error
        except BrokenPipeError:
            raise  # The reader has seen enough, and click ends quietly.
        except OSError as error:
            where = f"{error.filename}: " if error.filename else ""
            raise click.ClickException(one_line(f"{where}{error.strerror or error}.")) from error


def run(open_window: OpenWindow, open_demo: Callable[[], None]) -> None:
    @click.group(cls=_Bibster, invoke_without_command=True, subcommand_metavar="[FILE... | COMMAND]")
    @click.version_option(__version__, message="Bibster %(version)s")
    @click.option("--tray", is_flag=True, help="Start in the tray, if Bibster is set to stay there.")
    @with_options
    def bibster(options: Options, tray: bool) -> None:
        """A reference manager that searches your colleagues' libraries.

        With no command it opens the window, and offers to import any files that are named.
        """
        if not click.get_current_context().invoked_subcommand:
            open_window(options.home, options.interface, [], tray)

    @bibster.command("open", hidden=True)
    @click.argument("files", nargs=-1, type=library_commands.FILE)
    @with_options
    def open_(options: Options, files: tuple[Path, ...]) -> None:
        if missing := next((file for file in files if not os.path.lexists(file)), None):
            raise BibsterError(f"There is no file {missing}.")
        open_window(options.home, options.interface, files, False)

    @bibster.command()
    @with_options
    def demo(options: Options) -> None:
        """Open a throw-away library with three colleagues on this machine."""
        open_demo()

    for module in _MODULES:
        for command in module.COMMANDS:
            bibster.add_command(command)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # A terminal that lacks a letter should not stop a listing.
            stream.reconfigure(errors="replace")
    home = os.environ.get("BIBSTER_HOME")
    options = Options(Path(home) if home else None, os.environ.get("BIBSTER_INTERFACE"))
    bibster(prog_name="bibster", obj=options, help_option_names=["-h", "--help"], windows_expand_args=False)
