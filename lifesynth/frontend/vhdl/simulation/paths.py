"""Lets each instance of the simulated design know its own path, such as `core.rows[2].`.

The path comes down the hierarchy in a generic. VHDL's `'path_name` would say the same, but GHDL 5
leaves instances out of it.
"""

from lifesynth.frontend.vhdl.source.outline import Outline
from lifesynth.frontend.vhdl.source.processes import statement_start
from lifesynth.frontend.vhdl.source.staging import Edits
from lifesynth.frontend.vhdl.source.syntax import Node, kind_of, name_of, place_of
from lifesynth.frontend.vhdl.source.tokens import next_of

_GENERIC = "lifesynth_path"
_LABELLED = ("block_statement", "if_generate_statement", "case_generate_statement")


def path_of(outline: Outline, node: Node, name: str) -> str:
    """A VHDL expression for the path of something that is called `name`, and stands at a node."""
    tree, parts = outline.tree, [f'"{name}"']
    scope = tree.find(node, "parent")
    while scope is not None:
        label = outline.label_of(scope)
        if kind_of(scope) == "for_generate_statement":
            parts.insert(0, f'"{label}[" & {iteration_of(outline, scope)} & "]."')
        elif kind_of(scope) in _LABELLED or kind_of(scope).endswith("process_statement"):
            parts.insert(0, f'"{label}."')
        scope = tree.find(scope, "parent")
    return " & ".join([_GENERIC, *parts])


def iteration_of(outline: Outline, statement: Node) -> str:
    """An expression for the text of the parameter of a `for ... generate`."""
    tree = outline.tree
    parameter = tree.get(statement, "parameter_specification")
    declaration = tree.get(tree.base_type(tree.get(parameter, "type")), "type_declarator")
    return f"{tree.full_name(declaration)}'image({name_of(parameter)})"


def with_paths(outline: Outline) -> Edits:
    """The edits that every simulated text starts from."""
    edits, words = Edits(), outline.source.words

    def extend(place: int, start: str, separator: str, item: str, end: str) -> None:
        """Add an item to the list of generics at a place, or else put a new list there."""
        if words[place] == "generic":
            edits.before[next_of(words, place, ")")] += f"{separator} {item}"
        else:
            edits.before[place] += f"{start} ({item}){end} "

    for start in outline.source.starts.values():
        edits.before[start] += "library ieee; "
    for node in outline.tree.all_of("entity_declaration", "component_declaration"):
        after = words.index(name_of(node), place_of(node)) + 1
        declaration = f'{_GENERIC} : std.standard.string := ""'
        extend(after + (words[after] == "is"), "generic", ";", declaration, ";")
    for node in outline.tree.all_of("component_instantiation_statement"):
        maps = next_of(words, statement_start(outline.source, node), "generic", "port", ";")
        path = path_of(outline, node, f"{outline.label_of(node)}.")
        extend(maps, "generic map", ",", f"{_GENERIC} => {path}", "")
    return edits
