"""Run a closed form once on placeholders, and write out the plain arithmetic that it did.

The closed forms are written to be read, with tuples, tables and many calls. A kernel is what is
left without those: one line for each operation, with none repeated and none by 0 or 1. It has one
version for floats, and one for arrays that reuses a few buffers, which then stay in the cache.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

from .._arithmetic import Number, Ops
from .._validation import Array

Formula: TypeAlias = Callable[[Sequence[Number], Ops], list[Number]]
Steps: TypeAlias = dict[tuple[Any, ...], "_Value"]  # (operation, *operands) to result, in order

# NumPy's name for each operation, and its spelling for floats.
ON_FLOATS = {
    "add": "{} + {}",
    "subtract": "{} - {}",
    "multiply": "{} * {}",
    "divide": "{} / {}",
    "absolute": "abs({})",
    "sqrt": "sqrt({})",
    "exp": "exp({})",
    "maximum": "{0} if {0} >= {1} else {1}",
    "minimum": "{0} if {0} <= {1} else {1}",
    "less": "{} < {}",
    "less_equal": "{} <= {}",
    "logical_and": "{} and {}",
    "flag": "1.0 if {} else 0.0",
}
CONDITIONS = ("less", "less_equal", "logical_and")


def _operation(name: str, *, swapped: bool = False) -> Callable[..., Any]:
    def apply(*operands: Number) -> Number:
        x, y = operands[-1 if swapped else 0], operands[0 if swapped else -1]
        if name == "multiply" and 0 in (x, y):
            return 0.0
        if (name, y) in (("multiply", 1), ("add", 0), ("subtract", 0)):
            return x
        steps = (x if isinstance(x, _Value) else y).steps
        terms = [item if isinstance(item, _Value) else float(item) for item in (x, y)]
        step = (name, *terms[: len(operands)])
        return steps.setdefault(step, _Value(f"v{len(steps)}", steps))

    return apply


class _Value:
    """A placeholder for a number. Arithmetic on it adds a step to the list that it shares."""

    def __init__(self, name: str, steps: Steps) -> None:
        self.name, self.steps = name, steps

    def __str__(self) -> str:
        return self.name

    def __bool__(self) -> bool:
        raise TypeError("a closed form cannot branch; use Ops.flag")

    def __neg__(self) -> Number:
        return 0 - self

    __add__ = __radd__ = _operation("add")
    __mul__ = __rmul__ = _operation("multiply")
    __sub__, __rsub__ = _operation("subtract"), _operation("subtract", swapped=True)
    __truediv__, __rtruediv__ = _operation("divide"), _operation("divide", swapped=True)
    __lt__, __gt__ = _operation("less"), _operation("less", swapped=True)
    __le__, __ge__ = _operation("less_equal"), _operation("less_equal", swapped=True)
    __and__, __abs__ = _operation("logical_and"), _operation("absolute")


def trace(formula: Formula, size: int) -> tuple[list[_Value], Steps, list[Number]]:
    """Run ``formula`` on ``size`` placeholders; return them, the steps and the results."""
    steps: Steps = {}
    inputs = [_Value(f"x{i}", steps) for i in range(size)]
    return inputs, steps, formula(inputs, Ops(*map(_operation, Ops._fields)))


class Kernel:
    """A formula of ``size`` numbers, ready to run on floats or on arrays."""

    def __init__(self, formula: Formula, size: int) -> None:
        inputs, steps, results = trace(formula, size)
        self.outputs = len(results)

        lines = [
            f"{value} = {ON_FLOATS[op].format(*terms)}" for (op, *terms), value in steps.items()
        ]
        lines.append(f"return {_listed(results)}")
        self.on_floats = _function(inputs, lines, sqrt=math.sqrt, exp=math.exp)

        # Working backwards, a buffer is taken at a value's last use and is free before its step.
        homes: dict[Any, str] = {value: value.name for value in inputs}
        free: dict[bool, list[str]] = {False: [], True: []}
        self.buffers: dict[str, type] = {}
        conditions = {value for (op, *_), value in steps.items() if op in CONDITIONS}

        def home(term: Any) -> str:
            if isinstance(term, _Value) and term not in homes:
                spare = free[term in conditions]
                homes[term] = spare.pop() if spare else f"b{len(self.buffers)}"
                self.buffers[homes[term]] = bool if term in conditions else float
            return homes.get(term, str(term))

        outputs, lines = [f"y{i}" for i in range(self.outputs)], []
        for output, result in zip(outputs, results, strict=True):
            if isinstance(result, _Value) and result not in homes:
                homes[result] = output
            else:
                lines.append(f"{output}[:] = {home(result)}")
        for (op, *terms), value in reversed(steps.items()):
            if (target := homes.get(value)) is None:
                continue
            if target in self.buffers:
                free[value in conditions].append(target)
            given = _listed([home(term) for term in terms])
            lines.append(
                f"{target}[:] = {given}" if op == "flag" else f"{op}({given}, out={target})"
            )
        ufuncs = {op: getattr(np, op) for op in ON_FLOATS if op != "flag"}
        self._on_block = _function([*inputs, *outputs, *self.buffers], lines[::-1], **ufuncs)

    def on_arrays(self, inputs: Sequence[Array], block: int) -> Array:
        """Return shape (output, entry), for flat arrays of one length, a block at a time."""
        size = len(inputs[0])
        outputs = np.empty((self.outputs, size))
        buffers: list[Any] = [np.empty(min(block, size), kind) for kind in self.buffers.values()]
        for start in range(0, size, block):
            parts = [array[start : start + block] for array in (*inputs, *outputs)]
            self._on_block(*parts, *(buffer[: size - start] for buffer in buffers))
        return outputs


def _listed(items: Sequence[Any]) -> str:
    return ", ".join(map(str, items))


def _function(arguments: Sequence[Any], lines: list[str], **names: Any) -> Callable[..., Any]:
    source = "\n    ".join([f"def kernel({_listed(arguments)}):", *lines])
    exec(compile(source, "<mprlib kernel>", "exec"), names)
    return names["kernel"]
