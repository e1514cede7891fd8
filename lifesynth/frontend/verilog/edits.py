"""Edits to the text that every tool reads. Only `-P` changes what a simulator computes."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from lifesynth.core.errors import LifesynthError
from lifesynth.formats.messages import listing, printable, quote, suggestion
from lifesynth.frontend.verilog.outline import Declared, DesignUnit, SourceOutline, is_name

TOP = "lifesynth_top"

_ALWAYS = frozenset(("always", "always_comb", "always_latch", "always_ff"))
_BRANCHES = ("case", "casex", "casez", "if")
_SWITCHES = {"nmos": "bufif1", "pmos": "bufif0"}  # Yosys's buffers pass a `z` on, as these do
_REPORTS = frozenset(("$error", "$fatal", "$warning", "$info"))
_NO_LOGIC = re.compile(
    r"\$(f?(display|write|strobe|monitor)[bho]?|monitoro(n|ff)|dump\w+|fclose|fflush"
    r"|finish|stop|timeformat|printtimescale|writemem[bh])"
)
# SystemVerilog's keywords that older designs use as names.
_WORDS = (
    "alias before bind bins bit break byte class const context continue cover cross dist do enum"
    " expect export final global implies import inside int interface let local logic matches new"
    " null package packed priority program property pure rand ref restrict return sequence soft"
    " solve static string strong struct super tagged this type union unique until var virtual void"
    " weak with within"
)
_NEW_KEYWORDS = frozenset(_WORDS.split())
_BEFORE_A_NAME = frozenset(
    ("input", "output", "inout", "wire", "reg", "integer", "genvar", "parameter", "localparam")
) | {"signed", "]", ","}
_NUMBER = re.compile(
    r"[-+]?(\d[\d_]*(\.\d+)?|\d*'s?(b[01xz_]+|o[0-7xz_]+|d[\d_]+|h[\da-fxz_]+)|'[01])",
    re.IGNORECASE | re.ASCII,
)


class TokenEdit(NamedTuple):
    tokens: range  # if it is empty, the text goes before its start
    text: str = ""


def _at(token: int, text: str = "") -> TokenEdit:
    return TokenEdit(range(token, token + 1), text)


def simulator_edits(outline: SourceOutline, unit: DesignUnit) -> Iterator[TokenEdit]:
    """Drop system tasks that only report, and the keywords `unique` and `priority` of a choice.

    A report outside any `always`, function or task is about parameters, and stays.
    """
    words = outline.words
    running, routine = 0, False  # the end of the last `always`; whether this is in a routine
    for token in unit.span:
        word = words[token]
        if word in _ALWAYS:
            running = outline.statement_end(token)
        elif word in ("function", "task", "endfunction", "endtask"):
            routine = not word.startswith("end")
        elif word in ("unique", "unique0", "priority") and words[token + 1] in _BRANCHES:
            yield _at(token)
        elif word in _SWITCHES:
            yield _at(token, _SWITCHES[word])
        elif word[0] == "$" and (
            _NO_LOGIC.fullmatch(word) or (word in _REPORTS and (routine or token < running))
        ):
            end = outline.past(token + 1) if words[token + 1] == "(" else token + 1
            yield TokenEdit(range(token, end + (words[end] == ";")), "begin end")


def keyword_edits(outline: SourceOutline, unit: DesignUnit, modules: set[str]) -> list[TokenEdit]:
    """Escape the names that are keywords in SystemVerilog, as which every file is read."""
    words, found = outline.words, outline.find(_NEW_KEYWORDS, unit.span)

    def is_declared(token: int) -> bool:
        before, after = words[token - 1], words[token + 1]
        return (
            (before in _BEFORE_A_NAME and after in (",", ";", ")", "="))
            or (before in ("]", "reg") and after == "[")
            or (before in (".", "]", *modules) and after == "(")
            or before == "module"
            or words[token] in modules
            or after in ("=", "<=")
            or words[token - 2 : token] == ["begin", ":"]
        )

    names = {words[token] for token in found if is_declared(token)}
    return [_at(token, f"\\{words[token]} ") for token in found if words[token] in names]


def top_edits(
    outline: SourceOutline, unit: DesignUnit, parameters: Mapping[str, str]
) -> Iterator[TokenEdit]:
    """Give the top module a fixed name and the user's parameters, so that no command needs them."""
    yield _at(unit.title, TOP)
    if outline.words[unit.span.stop - 2] == ":":
        yield _at(unit.span.stop - 1, TOP)
    if not parameters:
        return
    declared = {each.name: each for each in reversed([*outline.declarations(unit)])}
    known = [name for name, each in reversed(declared.items()) if each.keyword == "parameter"]
    for name, value in parameters.items():
        if name not in known:
            hint = suggestion(name, known) or f"Its parameters: {listing(known) or 'none'}."
            if name in declared and declared[name].keyword == "localparam":
                hint = "It is a localparam."
            cause = f"the module {quote(unit.name)} has no parameter {quote(name)}"
            raise LifesynthError(cause, outline.at(unit.title), hint)
        text = _literal(outline, declared[name], value)
        yield TokenEdit(declared[name].value, text if declared[name].value else f" = {text}")


def _literal(outline: SourceOutline, parameter: Declared, value: str) -> str:
    """The value as a single Verilog number, name or string, so that it can inject no code."""
    default = outline.words[parameter.value.start] if parameter.value else ""
    quoted = len(value) > 1 and value[0] == value[-1] == '"'
    if quoted or "string" in parameter.type or (default[:1] == '"' and "'" not in value):
        text = printable(value[1:-1] if quoted else value)
        return '"' + re.sub(r'["\\]', r"\\\g<0>", text) + '"'
    if re.fullmatch(r"(?ia)0x[\da-f]{1,999}|0b[01]{1,999}|[1-9]\d{9,999}", value):
        number = int(value, 0)
        return str(number) if number < 2**31 else f"{number.bit_length()}'d{number}"
    if value.lower() in ("true", "false"):
        return str(int(value.lower() == "true"))
    if _NUMBER.fullmatch(value):
        return value
    if all(is_name(part) and part in outline.words for part in value.split("::")):  # an enum's
        return f"{value} "
    cause = f"{quote(value)} is no value for the parameter {quote(parameter.name)}"
    hint = "Give a number such as 12 or 8'hFF, or a string in double quotes."
    raise LifesynthError(cause, outline.at(parameter.token), hint)
