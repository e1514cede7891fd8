"""The `lifesynth` command: its subcommands, and how an error becomes a message."""

import os
import traceback
from collections.abc import Sequence
from typing import Annotated

import typer

from lifesynth.cli import design_commands, export_commands, pattern_commands, project_commands
from lifesynth.cli.options import register
from lifesynth.cli.signals import Terminated
from lifesynth.cli.wildcards import expanded
from lifesynth.core.errors import LifesynthError, LimitError

BAD_INPUT = 2

app = typer.Typer(
    name="lifesynth",
    help="Compile Boolean logic to verified glider-gun circuits in Conway's Game of Life.",
    epilog='\b\nExample:\n  lifesynth flow "f = a ^ b"\n\n'
    "Exit status: 0 all is well; 1 a wrong circuit or a regression; "
    "2 bad input or a limit passed; 3 undecided.",
    rich_markup_mode=None,  # plain help starts a third sooner
)
for _command in (
    design_commands.flow,
    design_commands.synth,
    design_commands.compare,
    export_commands.export,
    export_commands.extract,
    pattern_commands.simulate,
    pattern_commands.verify,
    pattern_commands.view,
    pattern_commands.load,
    project_commands.regress,
    project_commands.plugins,
):
    register(app, _command)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"lifesynth {version('lifesynth')}")
        raise typer.Exit


@app.callback()
def _root(
    _version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def run(arguments: Sequence[str]) -> int:
    """Run one command line and give its exit status."""
    try:
        return _dispatch(*arguments)
    except BrokenPipeError:
        raise
    except SystemExit as ending:  # typer ends a closed pipe with 1, which means a wrong circuit
        if isinstance(ending.__context__, BrokenPipeError):
            raise BrokenPipeError from None
        raise
    except Exception as error:
        if stop := _stop_behind(error):
            raise stop from None
        from lifesynth.cli import terminal

        if os.environ.get("LIFESYNTH_DEBUG"):
            traceback.print_exc()
        terminal.show_error(_explained(error), as_json="--json" in arguments)
        return BAD_INPUT


def _dispatch(first: str = "--help", *rest: str) -> int:
    """Run a subcommand directly, since parsing the root's flags would double its help's time."""
    group = typer.main.get_group(app)
    if first in group.commands:
        command, name, words = group.commands[first], f"lifesynth {first}", [*rest]
        valued = [p for p in command.params if not getattr(p, "is_flag", True)]
        words = expanded(words, {flag for option in valued for flag in option.opts})
    else:
        command, name, words = typer.main.get_command(app), "lifesynth", [first, *rest]
    status = command.main(words, name, standalone_mode=False, help_option_names=["--help", "-h"])
    return int(status or 0)


def _stop_behind(error: BaseException | None) -> BaseException | None:
    """The Ctrl-C or SIGTERM that caused this error, if any. Compiled libraries wrap them."""
    while error and not isinstance(error, KeyboardInterrupt | Terminated):
        error = error.__cause__ or error.__context__
    return error


def _explained(error: Exception) -> LifesynthError:
    if isinstance(error, LifesynthError):
        return error
    if isinstance(error, typer.TyperException):
        context = getattr(error, "ctx", None)
        command = context.command_path if context else "lifesynth"
        return LifesynthError(error.format_message(), hint=f"See `{command} --help`.")
    if isinstance(error, MemoryError):
        return LimitError("this machine ran out of memory")
    if isinstance(error, OSError):
        return LifesynthError(str(error))
    return LifesynthError(
        f"internal error: {type(error).__name__}: {error}",
        hint="This is a fault in lifesynth. Set LIFESYNTH_DEBUG=1 to see the traceback.",
    )
