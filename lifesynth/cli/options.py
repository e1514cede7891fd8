"""The options that commands share, declared once, and the wrapper that runs each command.

A command is a plain function that gives a `Reply`. It names the groups of shared options that
it takes with `options: Annotated[Options, GROUP + ...]`, and receives them as one value.
"""

import contextlib
import inspect
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

import typer

from lifesynth.pipeline.options import CHOICES, READING, REPEATED, Options

SYNTHESIS = ("library", "rewrite", "rules", "retime", "effort", "seed")
PLACING = ("placer", "objective")
SIMULATING = ("engine", "threads")
SPREADING = ("jobs", "scheduler", "threads")
VERIFYING = ("engine", "method", "vectors", "seed", *SPREADING)
FLOW = READING + SYNTHESIS + PLACING + VERIFYING

# For each field of Options: its placeholder and its help.
_SHARED = {
    "dialect": ("NAME", "bool, textbook (AB + C') or logicell (the applet's own syntax)."),
    "top": ("MODULE", "The top module of a Verilog, BLIF or Yosys file."),
    "parameters": ("NAME=VALUE", "A parameter of the top module. May be repeated."),
    "defines": ("NAME[=VALUE]", "A Verilog macro. May be repeated."),
    "includes": ("DIR", "A folder for includes and memory files. May be repeated."),
    "tie": ("NAME=VALUE", "Make an input that constant, and no port. May be repeated."),
    "clock": ("INPUT", "The clock, where there are several; or none."),
    "reset": ("NAME=VALUE", "Start as a cycle with that value leaves it; then it is no port."),
    "show": (
        "SIGNAL",
        "Make an inner wire or register, such as core.pc, an output. May be repeated.",
    ),
    "drop": ("OUTPUT", "Leave out that output, vector or slice. May be repeated."),
    "library": ("NAME", "The gates to build with: collision or paper."),
    "rewrite": ("NAME", "best, none (as written), xor9, dnf, cnf, simplify, ..."),
    "rules": ("FILE", "Your own rewrite rules, one a line."),
    "retime": ("", "Move registers forward where that saves some. Traces then lack those."),
    "placer": ("NAME", "auto, row (the paper's), packed (trees) or routed (shared)."),
    "objective": ("NAME", "What to minimise: guns, area or latency."),
    "display": (
        "WHAT=HOW",
        "Show VECTORS=hex, =dec, =segments or =COLUMNSxROWS; or MEMORY[FIRST:LAST]=screen. "
        "May be repeated.",
    ),
    "panel": ("", "Stand the ports along the left edge, with names and lamps."),
    "effort": ("N", "More searches longer for a smaller result."),
    "engine": ("NAME", "tiles (tuned), scipy (the reference) or golly."),
    "method": ("NAME", "auto, simulate or prove."),
    "vectors": ("N", "Simulate at most N input vectors: all of them if they fit."),
    "seed": ("N", "The same seed gives the same bytes."),
    "tries": ("N", "Place with N seeds, and keep the best layout."),
    "jobs": ("N", "Processes to use."),
    "threads": ("N", "Threads to place, route and simulate on; by default, every core."),
    "scheduler": ("ADDRESS", "Spread the work over this Dask cluster."),
}
_FLAGS = {
    "parameters": ("--parameter", "-P"),
    "defines": ("--define", "-D"),
    "includes": ("--include", "-I"),
}

Json = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]


@dataclass(frozen=True)
class Reply:
    """A command's result: a document for `--json`, and a way to show it to people."""

    document: object
    show: Callable[[], None]
    status: int = 0


def output_option(text: str, metavar: str = "FILE", default: str | bool = True) -> Any:
    """A command's `--output` or `-o`, with this help. `default` is the default that it shows."""
    return typer.Option("--output", "-o", metavar=metavar, help=text, show_default=default)


def completer(name: str) -> Callable[[], list[str]]:
    """Offers the values of an option to shell completion."""

    def values() -> list[str]:
        from lifesynth.pipeline import registry

        return list(CHOICES.get(name) or registry.choices(name))

    return values


def register(app: typer.Typer, command: Callable[..., Reply]) -> None:
    """Add a command. Its docstring is its help, and what follows `Example:` closes the help."""
    own = dict(inspect.signature(command).parameters)
    shared = set(own.pop("options").annotation.__metadata__[0] if "options" in own else ())

    own_context = own.pop("context", None)

    def run(context: typer.Context, as_json: bool, **values: Any) -> int:
        from lifesynth.cli import activity, terminal

        if shared:
            given = {name: values.pop(name) for name in shared}
            values["options"] = Options.of(
                {k: v for k, v in given.items() if _is_typed(context, k)}
            )
        if own_context:
            values["context"] = context
            context.obj = None if as_json else sys.stdout  # for what must be printed as it comes
        # Whatever a plugin prints must not get into the document.
        with contextlib.redirect_stdout(sys.stderr), activity.progress_shown():
            reply = command(**values)
        if as_json:
            terminal.show_json(reply.document)
        else:
            reply.show()
        return reply.status

    parameters = [*own.values(), _keyword("as_json", Json, False)]
    parameters.append(_keyword("context", typer.Context, inspect.Parameter.empty))
    parameters += [_shared(name) for name in _SHARED if name in shared]
    vars(run)["__signature__"] = inspect.Signature(parameters)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    text, _, examples = (inspect.getdoc(command) or "").partition("\n\nExample:\n")
    epilog = f"\b\nExample:\n{examples}"  # \b keeps a paragraph's lines as they are
    app.command(command.__name__, help=text, epilog=epilog)(run)


def _is_typed(context: typer.Context, name: str) -> bool:
    """Whether the command line has this option, which then wins over a project file's."""
    source = context.get_parameter_source(name)
    return source is not None and source.name != "DEFAULT"


def _keyword(name: str, annotation: object, default: object) -> inspect.Parameter:
    kind = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, kind, default=default, annotation=annotation)


def _shared(name: str) -> inspect.Parameter:
    placeholder, text = _SHARED[name]
    option = typer.Option(
        *_FLAGS.get(name, [f"--{name}"]),
        help=text,
        metavar=placeholder,
        autocompletion=completer(name) if placeholder == "NAME" else None,
    )
    if name in REPEATED:
        return _keyword(name, Annotated[list[str] | None, option], None)
    return _keyword(name, Annotated[Options.__annotations__[name], option], getattr(Options, name))
