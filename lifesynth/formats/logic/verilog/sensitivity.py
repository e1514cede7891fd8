"""Finds `always @(a)` blocks that also read `b`. A synthesiser ignores the list; a simulator obeys
it, and keeps old values when only `b` changes."""

from collections.abc import Iterator

from lifesynth.core.errors import LifesynthError
from lifesynth.formats.logic.verilog.outline import DesignUnit, SourceOutline
from lifesynth.formats.messages import listing


def short_lists(outline: SourceOutline, unit: DesignUnit) -> Iterator[LifesynthError]:
    words, signals = outline.words, None
    for token in outline.find(("always",), unit.span):
        if words[token + 1] != "@":
            continue
        start = outline.past(token + 2)
        listed = set(words[token + 2 : start])
        if listed & {"*", "posedge", "negedge", "edge"}:
            continue
        signals = signals or _changing(outline, unit)
        used = outline.find(signals, range(start, outline.statement_end(start)))
        own = {words[t] for t in used if _is_target(outline, t)}
        missing = [*dict.fromkeys(words[t] for t in used if words[t] not in own | listed)]
        if missing:
            cause = f"this `always` reads {listing(missing)}, which its sensitivity list lacks"
            hint = "A simulator then keeps old values. Write `always @*`."
            yield LifesynthError(cause, outline.at(token), hint)


def _is_target(outline: SourceOutline, token: int) -> bool:
    compared = outline.words[token + 1] == "<=" and outline.words[token - 1] in ("(", "=", "&", "|")
    return outline.is_assigned(token) and not compared


def _changing(outline: SourceOutline, unit: DesignUnit) -> frozenset[str]:
    """The signals, without memories and those that are declared with a number."""
    words = outline.words
    return frozenset(
        words[each.token]
        for each in outline.declarations(unit)
        if not each.keyword.endswith(("parameter", "localparam"))
        and not (each.keyword in ("reg", "logic") and words[each.token + 1] == "[")
        and not (each.value and all(words[t][0] in "0123456789'" for t in each.value))
    )
