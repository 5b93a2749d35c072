"""Notice R in a reader's Python, and say how Python writes it."""

import ast
import re
from textwrap import dedent

# Looked for only in code that has failed, and outside its comments and strings.
_WRITTEN = {
    r"<-": "Python assigns with `=`. It reads `x <- 1` as asking whether `x` is less than −1.",
    r"\w\$\w": 'Write `table["fish"]` for `table$fish`.',
    r"%>%|\|>": "Python has no pipe. A dot does its work, as in `table.dropna().mean()`.",
    r"%\*%": "Write `@` for `%*%`.",
    r"%in%": "Write `column.isin([1, 2])` for `column %in% c(1, 2)`.",
    r"(?<![\w.])c\(": "Write `[1, 2]` for `c(1, 2)`, or `np.array([1, 2])` to do arithmetic on it.",
    r"\b(TRUE|FALSE|NULL)\b": "Write `True`, `False` and `None` for `TRUE`, `FALSE` and `NULL`.",
    r"(?<![\w.])NA\b": "Write `np.nan` for `NA`.",
    r"(?<![\w.])(length|nrow)\(": "Write `len(x)` for `length(x)` or `nrow(x)`.",
    r"(?<![\w.])(head|tail)\(": "Write `x.tail(5)` for `tail(x, 5)`, and likewise for `head`.",
    r"(?<![\w.])sd\(": "Write `x.std()` for `sd(x)`, if `x` is a column.",
    r"\b[pq]norm\(": "Write `stats.norm.ppf` for `qnorm`, and `stats.norm.cdf` for `pnorm`.",
    r"\[ *,|, *\]": "Write a colon for all rows or columns: `x[:, 0]` is R's `x[, 1]`.",
}
NEGATIVE_INDEX = (
    "In Python a negative position counts from the end, and drops nothing. The last value of a "
    "column is `x.iloc[-1]`, and all but the first are `x.iloc[1:]`."
)
# Slips from R and Excel, by the errors that they raise.
_RAISED = {
    r"for \^|xor": "In Python a power is `**`, and not `^`.",
    r"name '(log|exp|sqrt|mean|median)' is not": r"Write `np.\1` for `\1`.",
    "truth value of": "To join conditions on columns, put each in brackets and use `&` or `|`.",
    r"^KeyError: -\d+$": NEGATIVE_INDEX,
    r"^KeyError: [01]$": "`x[1]` looks for the label 1. A column's first value is `x.iloc[0]`.",
    "TypeError: .*'method'": (
        'A name such as `median` or `mean` after a dot is a function. Write `table["median"]` for '
        "the column, or `x.median()` to call the function."
    ),
    "IndexError: .*out.of.bounds for axis 0": (
        "Python counts from 0, so the last of n values is at position n − 1, or at −1. In a "
        "matrix, `x[i]` is a row, and a column is `x[:, i]`."
    ),
    "IndexError: .*out.of.(bounds|range)": (
        "Python counts from 0, so the last of n values is at position n − 1, or at −1."
    ),
}


def r_habit(code: str, error: BaseException | None = None) -> str:
    """The hint for a habit from R that ``code`` has, or that caused its ``error``. Or nothing."""
    if _assigns_with_arrow(code):
        return _WRITTEN["<-"]
    if _lacks_return(code):
        return "A Python function gives nothing back unless its last line starts with `return`."
    if error is None:
        return ""
    if isinstance(error, SyntaxError | NameError):
        # A syntax error names its line, so a habit elsewhere is not blamed for it.
        suspect = (error.text or code) if isinstance(error, SyntaxError) else code
        bare = re.sub(r"""(?s)\"\"\".*?\"\"\"|"[^"\n]*"|'[^'\n]*'|#[^\n]*""", '""', suspect)
        for pattern, hint in _WRITTEN.items():
            if re.search(pattern, bare):
                return hint
    for pattern, hint in _RAISED.items():
        slip = re.search(pattern, f"{type(error).__name__}: {error}")
        if slip:
            return slip.expand(hint)
    return ""


def has_negative_index(code: str) -> bool:
    """Whether ``code`` indexes as R would to drop something: ``x[-1]``, or ``x[:, -1]``."""
    return bool(re.search(r"\[(:, *)?-\w+(, *:)?\]", code))


def _statements(code: str) -> list[ast.stmt]:
    try:
        return ast.parse(dedent(code)).body
    except SyntaxError:
        return []


def _lacks_return(code: str) -> bool:
    """Whether a function ends with a value, which R would return. A call may be for its effect."""
    for node in _statements(code):
        if isinstance(node, ast.FunctionDef) and isinstance(node.body[-1], ast.Expr):
            last = node.body[-1].value
            is_summary = re.search(r"\.(mean|median|sum)\(\)$|^np\.", ast.unparse(last))
            if is_summary or isinstance(last, ast.BinOp | ast.Name | ast.Subscript):
                return True
    return False


def _assigns_with_arrow(code: str) -> bool:
    """``x <- 1`` is legal Python, and may raise no error: it is a comparison that goes unused."""
    nodes = _statements(code)
    if len(nodes) == 1 and isinstance(nodes[0], ast.FunctionDef):
        nodes = nodes[0].body
    lines = dedent(code).splitlines()
    return any(
        isinstance(node, ast.Expr)
        and isinstance(node.value, ast.Compare)
        and "<-" in lines[node.lineno - 1]
        for node in nodes
    )
