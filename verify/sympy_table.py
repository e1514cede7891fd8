"""The rows of a truth table, by sympy: `lambdify` turns equations into a function on numpy arrays.

Symbols are numbered, so no text of the user's reaches sympy or the code that it writes.
"""

from typing import Any

import numpy as np
from sympy import Symbol, lambdify
from sympy.logic.boolalg import BooleanFunction, Not
from sympy.printing.printer import Printer

from lifesynth.core.equations import Equations, sympy_call
from lifesynth.simulate.batch import Flags


class SympyTable:
    def __init__(self, equations: Equations) -> None:
        inputs = [Symbol(f"x{n}") for n in range(len(equations.inputs))]
        # Each common subexpression gets a symbol as it is made. `sympy.cse` would need the whole
        # tree first, which may be too deep to walk and too large to write down.
        common: dict[Any, Any] = {}

        def apply(function: str, operands: list[Any]) -> Any:
            expression = sympy_call(function, operands)
            if not expression.args or (type(expression) is Not and expression.args[0].is_Symbol):
                return expression
            return common.setdefault(expression, Symbol(f"w{len(common)}"))

        columns = [each for pair in equations.interpret(inputs, apply) for each in pair]
        self._function = lambdify(
            [Symbol("ones"), *inputs],
            columns,
            modules=[{"AND": np.bitwise_and, "OR": np.bitwise_or, "XOR": np.bitwise_xor}],
            printer=_BitwisePrinter(),
            use_imps=False,
            cse=lambda columns: ([(symbol, x) for x, symbol in common.items()], columns),
            docstring_limit=0,
        )

    def evaluate(self, rows: Flags) -> tuple[Flags, Flags]:
        """For each row of inputs and each output, its value and whether that matters."""
        packed = np.packbits(rows, axis=0).T
        columns = np.array(self._function(np.full(packed.shape[1], 255, np.uint8), *packed))
        answers = np.unpackbits(columns, axis=1, count=len(rows)).astype(bool).T
        return answers[:, 0::2], ~answers[:, 1::2]


class _BitwisePrinter(Printer):  # type: ignore[misc]
    """Eight rows to a byte. sympy's own numpy printer spells an XOR of n out in 2**n clauses."""

    def _print_Symbol(self, symbol: Any) -> str:
        return str(symbol.name)

    def _print_BooleanAtom(self, value: Any) -> str:
        return "ones" if value else "(~ones)"

    def _print_Not(self, expression: Any) -> str:
        return f"(~{self._print(expression.args[0])})"

    def _print_And(self, expression: Any) -> str:
        name, operands = type(expression).__name__.upper(), [*map(self._print, expression.args)]
        listed = ", ".join(operands)
        return f"{name}({listed})" if len(operands) == 2 else f"{name}.reduce([{listed}])"

    _print_Or = _print_Xor = _print_And

    def _print_BooleanFunction(self, expression: BooleanFunction) -> str:
        return str(self._print(expression.to_nnf(simplify=False)))
