"""The design as the slang library elaborates it, with a type for every expression.

No logic is made from it. It only shows what Yosys's netlists have lost.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import pyslang
from pyslang import ast, parsing, syntax

SlangNode = Any  # a symbol, statement, expression or type; slang's classes differ by `kind`

_LENIENT = (
    ast.CompilationFlags.AllowUseBeforeDeclare,
    ast.CompilationFlags.RelaxEnumConversions,
    ast.CompilationFlags.RelaxStringConversions,
    ast.CompilationFlags.AllowMergingAnsiPorts,
    ast.CompilationFlags.AllowHierarchicalConst,
    ast.CompilationFlags.AllowBareValParamAssignment,
    ast.CompilationFlags.AllowUnnamedGenerate,
    ast.CompilationFlags.IgnoreUnknownModules,
)
_COLLECTED = (
    ast.SymbolKind.ProceduralBlock,
    ast.SymbolKind.ContinuousAssign,
    ast.SymbolKind.Subroutine,
    ast.SymbolKind.Variable,
    ast.SymbolKind.Net,
    ast.SymbolKind.Port,
    ast.SymbolKind.PrimitiveInstance,
    ast.SymbolKind.GenerateBlock,
)
_MOST_NODES = 500_000  # a larger design passes a limit of Yosys's, or has no behavioural code
_MOST_DEPTH = 200  # levels of instances
_SELECTS = (ast.ExpressionKind.ElementSelect, ast.ExpressionKind.RangeSelect)
_PARTS = (*_SELECTS, ast.ExpressionKind.MemberAccess)
NAMES = (ast.ExpressionKind.NamedValue, ast.ExpressionKind.HierarchicalValue)
SIGNALS = (ast.SymbolKind.Variable, ast.SymbolKind.Net)


class Elaboration:
    """An elaborated design. `symbols` has those of the top module and all below it, by kind.

    Of instances with the same module and parameters, only the first is entered, unless they have
    arrays. Offsets count the bytes of `source`.
    """

    def __init__(self, text: str, top: str) -> None:
        self.source = text.encode("utf-8", "replace")
        options = ast.CompilationOptions()
        options.topModules, options.maxInstanceDepth = {top}, _MOST_DEPTH
        options.flags = ast.CompilationFlags(sum(flag.value for flag in _LENIENT))
        parser = parsing.ParserOptions()
        parser.maxRecursionDepth = 4_096
        self._files, self._options = pyslang.SourceManager(), pyslang.Bag([options, parser])
        text = self.source.decode()
        self._tree = syntax.SyntaxTree.fromText(text, self._files, options=self._options)
        self._compilation = ast.Compilation(self._options)
        self._compilation.addSyntaxTree(self._tree)
        self.symbols: dict[ast.SymbolKind, list[SlangNode]] = defaultdict(list)
        self._root, self._top = self._compilation.getRoot(), top
        self._plain: set[object] = set()  # the instances that need not be entered again
        self._arrays = self._nodes = 0
        handlers = dict.fromkeys(_COLLECTED, self._collect)
        self._handlers = handlers | {ast.SymbolKind.Instance: self._enter}
        self._root.visit(lookup_table=self._handlers)

    def _collect(self, symbol: SlangNode) -> ast.VisitAction:
        if symbol.kind == ast.SymbolKind.GenerateBlock and symbol.isUninstantiated:
            return ast.VisitAction.Skip
        self.symbols[symbol.kind].append(symbol)
        self._arrays += symbol.kind == ast.SymbolKind.Variable and symbol.type.isUnpackedArray
        self._nodes += 1
        return ast.VisitAction.Interrupt if self._nodes > _MOST_NODES else ast.VisitAction.Advance

    def _enter(self, instance: SlangNode) -> ast.VisitAction:
        self.symbols[instance.kind].append(instance)
        body, arrays = instance.body, self._arrays
        values = (p.value if p.isValue else p.targetType.type for p in body.parameters)
        key = body.name, *map(str, values)
        if key not in self._plain:
            body.visit(lookup_table=self._handlers)
        if arrays == self._arrays:
            self._plain.add(key)
        return ast.VisitAction.Interrupt if self._nodes > _MOST_NODES else ast.VisitAction.Skip

    def code(self) -> list[SlangNode]:
        """Every outermost statement and expression."""
        kinds, symbols = ast.SymbolKind, self.symbols
        found = [x.body for x in (*symbols[kinds.ProceduralBlock], *symbols[kinds.Subroutine])]
        found += (each.assignment for each in symbols[kinds.ContinuousAssign])
        found += (each.initializer for each in (*symbols[kinds.Net], *symbols[kinds.Variable]))
        found += (x for gate in symbols[kinds.PrimitiveInstance] for x in gate.portConnections)
        found += (x.expression for each in symbols[kinds.Instance] for x in each.portConnections)
        return [node for node in found if node is not None]

    def blocks(self, keyword: str) -> list[SlangNode]:
        """The procedural blocks whose kind starts with `Initial` or with `Always`."""
        blocks = self.symbols[ast.SymbolKind.ProceduralBlock]
        return [block for block in blocks if block.procedureKind.name.startswith(keyword)]

    def text(self, place: range) -> bytes:
        return self.source[place.start : place.stop]

    def path(self, symbol: SlangNode) -> str:
        """The symbol's hierarchical name without the top module, such as `core.registers`."""
        path = symbol.hierarchicalPath.removeprefix(f"{self._top}.")
        return str(path).replace("\\", "").replace(" ", "")

    def instance_names(self) -> set[str]:
        return {self.path(x).rpartition(".")[2] for x in self.symbols[ast.SymbolKind.Instance]}

    def line(self, offset: int) -> int:
        return self.source.count(b"\n", 0, offset) + 1

    def constant(self, expression: SlangNode) -> SlangNode | None:
        value = expression.constant or expression.eval(ast.EvalContext(self._root))
        return None if value is None or value.value is None or value.hasUnknown() else value

    def number(self, expression: SlangNode) -> int | None:
        value = self.constant(expression)
        return None if value is None else int(value.convertToInt().value)

    def first_error(self, within: range) -> str:
        """Why slang could not elaborate this piece of the source."""
        engine = pyslang.DiagnosticEngine(self._files)
        errors = [each for each in self._compilation.getAllDiagnostics() if each.isError()]
        errors.sort(key=lambda error: error.location.offset not in within)
        return str(engine.formatMessage(errors[0])) if errors else "it gives no reason"


def span(node: SlangNode) -> range:
    """The offsets of a statement, an expression or a piece of syntax."""
    return range(node.sourceRange.start.offset, node.sourceRange.end.offset)


def unwrapped(expression: SlangNode) -> SlangNode:
    """The expression without the implicit conversions that slang has put around it."""
    while expression.kind == ast.ExpressionKind.Conversion and expression.isImplicit:
        expression = expression.operand
    return expression


def select_chain(expression: SlangNode) -> tuple[SlangNode, list[SlangNode]]:
    """Split an expression such as `m[i][3:0]` into its name and its selects, innermost first."""
    parts = []
    while expression.kind in _PARTS:
        parts.append(expression)
        expression = expression.value
    return expression, parts[::-1]


def indices(part: SlangNode) -> list[SlangNode]:
    """The expressions in the brackets of a select."""
    if part.kind == ast.ExpressionKind.ElementSelect:
        return [part.selector]
    return [part.left, part.right] if part.kind == ast.ExpressionKind.RangeSelect else []


def uses_in(node: SlangNode) -> list[tuple[SlangNode, SlangNode | None]]:
    """Each use of a name with all its selects, and its assignment if the name is the target."""
    return [use for use in uses_and_calls(node) if use[0].kind != ast.ExpressionKind.Call]


def uses_and_calls(node: SlangNode) -> list[tuple[SlangNode, SlangNode | None]]:
    """As `uses_in`, with each call after its arguments. All are in the order of evaluation."""
    found: list[tuple[SlangNode, SlangNode | None]] = []

    def value(expression: SlangNode, assignment: SlangNode | None = None) -> ast.VisitAction:
        if expression.kind == ast.ExpressionKind.Concatenation and assignment:
            for operand in expression.operands:
                value(operand, assignment)
            return ast.VisitAction.Skip
        name, parts = select_chain(expression)
        for index in (x for part in parts for x in indices(part)):
            index.visit(lookup_table=handlers)
        if name.kind in NAMES:
            found.append((expression, assignment))
        elif parts:
            name.visit(lookup_table=handlers)
        return ast.VisitAction.Skip

    def assign(assignment: SlangNode) -> ast.VisitAction:
        assignment.right.visit(lookup_table=handlers)
        return value(assignment.left, assignment)

    def step(operation: SlangNode) -> ast.VisitAction:
        if "crement" not in operation.op.name:
            return ast.VisitAction.Advance
        return value(operation.operand, operation)

    def invoke(call: SlangNode) -> ast.VisitAction:
        for argument in call.arguments:
            argument.visit(lookup_table=handlers)
        found.append((call, None))
        return ast.VisitAction.Skip

    handlers: dict[object, Callable[[SlangNode], ast.VisitAction]] = {
        **dict.fromkeys((*NAMES, *_PARTS), value),
        ast.ExpressionKind.Assignment: assign,
        ast.ExpressionKind.UnaryOp: step,
        ast.ExpressionKind.Call: invoke,
    }
    node.visit(lookup_table=handlers)
    return found


def nodes_in(node: SlangNode, *kinds: object) -> list[SlangNode]:
    """The statements or expressions of these kinds, at any depth."""
    found: list[SlangNode] = []
    node.visit(lookup_table=dict.fromkeys(kinds, found.append))
    return found


def variables_of(design: Elaboration) -> tuple[set[str], set[str]]:
    """The paths of all variables, and of those that are given a value at the start."""
    variables = design.symbols[ast.SymbolKind.Variable]
    initialised = {design.path(each) for each in variables if each.initializer}
    for block in design.blocks("Initial"):
        targets = (select_chain(x)[0] for x, assignment in uses_in(block.body) if assignment)
        initialised.update(design.path(name.symbol) for name in targets)
    return {design.path(each) for each in variables}, initialised
