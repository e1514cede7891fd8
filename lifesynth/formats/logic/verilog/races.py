"""Finds `always` blocks whose result, in a simulator, may hang on what was there before.

Both of Yosys's front ends read these as plain logic, so only the source can show them.
"""

from collections.abc import Iterator

from lifesynth.core.errors import LifesynthError
from lifesynth.formats.logic.verilog.outline import DesignUnit, SourceOutline
from lifesynth.formats.messages import listing, quote

# What may stand before the name to which a statement assigns.
_BEFORE_A_TARGET = frozenset(
    (";", ")", ":", "begin", "end", "else", "endcase", "{", ",", "*", "default")
)


def races(outline: SourceOutline, unit: DesignUnit) -> Iterator[LifesynthError]:
    words, signals, clocked = outline.words, None, dict[tuple[str, str], list[list[int]]]()
    for token in outline.find(("always", "always_comb", "always_ff"), unit.span):
        start = outline.past(token + 2) if words[token + 1] == "@" else token + 1
        listed = set(words[token + 2 : start])
        signals = _changing(outline, unit) if signals is None else signals
        body = range(start, outline.statement_end(start))
        if waits := outline.find(("@", "wait"), body):
            hint = "Write a state machine, in a block that has one list of events at its head."
            yield LifesynthError("this block waits in mid-run", outline.at(waits[0]), hint)
        if edges := outline.find(("posedge", "negedge", "edge"), range(token, start)):
            clocked.setdefault((words[edges[0]], words[edges[0] + 1]), []).append(
                outline.find(signals, body)
            )
            continue
        used = outline.find(signals, body)
        signs = {t: sign for t in used if (sign := _assignment(outline, t))}
        known = listed | {words[t] for t in signs}
        missing = [*dict.fromkeys(words[t] for t in used if words[t] not in known)]
        if missing and listed and "*" not in listed:
            cause = f"this `always` reads {listing(missing)}, which its sensitivity list lacks"
            yield LifesynthError(
                cause, outline.at(token), "A simulator then keeps old values. Write `always @*`."
            )
        yield from _early_reads(outline, body, used, signs)
        yield from _late_writes(outline, body, signs)
    for blocks in clocked.values():
        yield from _shared_writes(outline, blocks)


def _shared_writes(outline: SourceOutline, blocks: list[list[int]]) -> Iterator[LifesynthError]:
    """Of these blocks, on one edge, one assigns a variable with `=` and another reads it."""
    words, readers = outline.words, dict[str, set[int]]()
    for number, used in enumerate(blocks):
        for name, first in {words[token]: token for token in reversed(used)}.items():
            if not _assignment(outline, first):
                readers.setdefault(name, set()).add(number)
    for number, used in enumerate(blocks):
        for token in used:
            if readers.get(words[token], set()) - {number} and _is_blocking(outline, token):
                del readers[words[token]]
                cause = f"{quote(words[token])} is assigned with `=`, and another block reads it"
                hint = "On one clock edge, a simulator may run either block first. Use `<=`."
                yield LifesynthError(cause, outline.at(token), hint)


def _is_blocking(outline: SourceOutline, token: int) -> bool:
    return outline.words[token - 1] in _BEFORE_A_TARGET and outline.assigned_by(token) == "="


def _assignment(outline: SourceOutline, token: int) -> str | None:
    """`=` or `<=`, if this name is assigned to."""
    sign = outline.assigned_by(token)
    return sign if sign == "=" or outline.words[token - 1] in _BEFORE_A_TARGET else None


def _early_reads(
    outline: SourceOutline, body: range, used: list[int], signs: dict[int, str]
) -> Iterator[LifesynthError]:
    """A variable that is read, outside any loop, and only later given its value with `=`."""
    words = outline.words
    loops = outline.find(("for", "foreach", "while", "repeat"), body)
    looped = {token for loop in loops for token in range(loop, outline.statement_end(loop))}
    first = {words[token]: token for token in reversed(used)}
    for name in dict.fromkeys(
        words[t] for t, sign in signs.items() if sign == "=" and words[t + 1] != "["
    ):
        if first[name] not in signs and first[name] not in looped:
            cause = f"{quote(name)} is read before this block assigns it"
            hint = "A simulator then uses its old value. Assign it first."
            yield LifesynthError(cause, outline.at(first[name]), hint)


def _late_writes(
    outline: SourceOutline, body: range, signs: dict[int, str]
) -> Iterator[LifesynthError]:
    """`y = ...` in a later statement of the block than `y <= ...`, which takes effect after it."""
    words, pending = outline.words, set[str]()
    token = body.start + (3 if words[body.start + 1] == ":" else 1)
    while words[body.start] == "begin" and "<=" in signs.values() and token < body.stop:
        statement = range(token, outline.statement_end(token))
        for target in statement:
            if signs.get(target) == "=" and words[target] in pending and words[target + 1] != "[":
                cause = f"an earlier `<=` to {quote(words[target])} takes effect after this `=`"
                yield LifesynthError(cause, outline.at(target), "Use `=` throughout the block.")
        pending |= {words[target] for target in statement if signs.get(target) == "<="}
        token = statement.stop


def _changing(outline: SourceOutline, unit: DesignUnit) -> frozenset[str]:
    """The signals, without memories and those that are declared with a number."""
    words = outline.words
    return frozenset(
        words[each.token]
        for each in outline.declarations(unit)
        if each.keyword not in ("parameter", "localparam")
        and not (each.keyword in ("reg", "logic") and words[each.token + 1] == "[")
        and not (each.value and all(words[t][0] in "0123456789'" for t in each.value))
    )
