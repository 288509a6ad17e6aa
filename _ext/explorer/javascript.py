"""Print a closed form as JavaScript, with its operations in their own order.

SymPy's printer would reorder them, and lose the digits that their order protects.
"""

from collections.abc import Sequence

from mprlib.solving._kernel import Formula, trace

SPELLINGS = {
    "add": "{} + {}",
    "subtract": "{} - {}",
    "multiply": "{} * {}",
    "divide": "{} / {}",
    "absolute": "Math.abs({})",
    "sqrt": "Math.sqrt({})",
    "exp": "Math.exp({})",
    "maximum": "Math.max({}, {})",
    "minimum": "Math.min({}, {})",
    "less": "{} < {}",
    "less_equal": "{} <= {}",
    "logical_and": "{} && {}",
    "flag": "Number({})",
}


def javascript(formula: Formula, fields: Sequence[str], more: int = 0) -> str:
    """Return an arrow function of an object with these fields, then of ``more`` numbers."""
    inputs, steps, results = trace(formula, len(fields) + more)
    record = ", ".join(f"{field}: {value}" for field, value in zip(fields, inputs, strict=False))
    signature = ", ".join([f"{{{record}}}", *map(str, inputs[len(fields) :])])
    body = ", ".join(
        f"{value} = {SPELLINGS[operation].format(*terms)}"
        for (operation, *terms), value in steps.items()
    )
    return f"({signature}) => {{\n  const {body};\n  return [{', '.join(map(str, results))}];\n}}"
