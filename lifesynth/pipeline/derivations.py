"""The steps from each output's source to its chosen form, as text and as typeset formulas."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from lifesynth.core.circuit import Circuit, Op
from lifesynth.core.contracts import Library
from lifesynth.core.numbers import count
from lifesynth.formats.messages import printable
from lifesynth.synth.forms import ELLIPSIS
from lifesynth.synth.rules.derivation import SOURCE, UNDERIVED, FormAfter, Steps, one_output

FORM_LENGTH = 20_000  # characters; a longer form is cut short
_TYPESET_LENGTH = 400  # of a form that is typeset

_SIGNS = {Op.OR: (0, " | "), Op.XOR: (1, " ^ "), Op.AND: (2, " & ")}  # each with its precedence
_NOT = 3
_TEX_SIGNS = {sign: f"\\{sign}" for sign in "_#%&{}"} | {"'": "{}'", "/": "/"}


@dataclass(frozen=True, repr=False)
class Derivation:
    """The steps from each output's source to its form, as `synth --explain --json` gives them."""

    steps: list[dict[str, Any]]
    _forms: Sequence[Circuit]

    def __repr__(self) -> str:
        return "\n".join(map(printable, step_lines(self.steps)))

    def _repr_latex_(self) -> str:
        rows = []
        for step, form in zip(self.steps, self._forms, strict=True):
            head = _latex_text(step["output"]) if step["rule"] == SOURCE else ""
            formula = _latex(form) if len(step["form"]) <= _TYPESET_LENGTH else r"\ldots"
            note = _latex_text(f"{step['rule']}, {count(step['guns'])} guns")
            rows.append(rf"{head} &= {formula} && {note}")
        return "$$\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}$$"


def derivation(circuit: Circuit, library: Library, steps: Steps) -> Derivation:
    """List the steps, and count each form's guns by mapping it, as written, onto the library."""
    rows, forms = [], []
    for index, name in enumerate(circuit.output_names):
        for rule, form in _changes(FormAfter(SOURCE, one_output(circuit, index)), steps(index)):
            guns = library.map(form).guns
            rows.append({"output": name, "rule": rule, "form": _text(form), "guns": guns})
            forms.append(form)
    return Derivation(rows, forms)


def _changes(last: FormAfter, steps: Sequence[FormAfter]) -> Iterator[FormAfter]:
    """The source, and then the steps, without those that left the form as it was."""
    yield last
    for step in steps:
        if step.form != last.form or step.rule in UNDERIVED:
            yield (last := step)


def step_lines(steps: Sequence[Mapping[str, Any]], longest: int = 600) -> list[str]:
    """A line for each step, with its rule, its guns and its form in columns."""
    guns = [count(step["guns"]) for step in steps]
    rule_width, guns_width = max(len(step["rule"]) for step in steps), max(map(len, guns))
    lines = []
    for step, figure in zip(steps, guns, strict=True):
        form = step["form"][:longest] + ELLIPSIS * (len(step["form"]) > longest)
        unit = "gun " if step["guns"] == 1 else "guns"
        rule = f"{step['rule']:<{rule_width}}"
        lines.append(f"{rule}  {figure:>{guns_width}} {unit}  {step['output']} = {form}")
    return lines


def _text(form: Circuit) -> str:
    """The only output in `.bool` syntax, bracketed so that it reads back as the same gates."""
    from lifesynth.formats.logic.equations.tokens import spell

    written: list[str] = []
    pending: list[str | tuple[int, int]] = [(form.outputs[0].literal, 0)]
    room = FORM_LENGTH
    while pending and room >= 0:
        piece = pending.pop()
        if isinstance(piece, str):
            written.append(piece)
            room -= len(piece)
            continue
        literal, asked = piece
        if literal >> 1 == 0:
            pending.append(str(literal))
        elif literal & 1:
            pending += (literal ^ 1, _NOT), "~"
        elif literal >> 1 < form.first_gate:
            pending.append(spell(form.inputs[(literal >> 1) - 1]))
        else:
            op, a, b = form.gates[(literal >> 1) - form.first_gate]
            binding, sign = _SIGNS[op]
            parts: list[str | tuple[int, int]] = [(b, binding + 1), sign, (a, binding)]
            pending += parts if binding >= asked else [")", *parts, "("]
    return "".join(written) + ELLIPSIS * bool(pending)


def _latex(form: Circuit) -> str:
    import sympy  # slow to load

    (expression,) = form.to_sympy().values()
    names = {symbol: _latex_name(symbol.name) for symbol in expression.free_symbols}
    return str(sympy.latex(expression, symbol_names=names))


def _latex_name(name: str) -> str:
    if name.isascii() and name[:1].isalpha() and (name[1:].isdigit() or len(name) == 1):
        return name[0] + f"_{{{name[1:]}}}" * (len(name) > 1)
    return _latex_text(name)


def _latex_text(text: str) -> str:
    """Escape a user's text, so that nothing in it is read as TeX or as HTML."""
    pieces = (
        rf"\text{{{piece}}}" if index % 2 == 0 else _TEX_SIGNS.get(piece, r"\text{?}")
        for index, piece in enumerate(re.split(r"([^\w ,.:+()\[\]-]|_)", text))
        if piece
    )
    return "".join(pieces)
