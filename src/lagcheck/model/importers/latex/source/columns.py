"""A system that is written as one column beside another, put into one equation for each row."""

from dataclasses import replace

from lagcheck.model.importers.latex.tokens import ROW, THIN, WIDE, Token, Tokens, tokens_of

_MATRICES = (r"\begin{pmatrix}", r"\begin{bmatrix}")
_AFTER_A_COLUMN = (",", ".", ";", ROW, WIDE)


def with_columns_opened(tokens: Tokens) -> list[Token]:
    r"""Rows `x' = f` for a column of derivatives, and `x(t + 1) = f` for `(x, y) \to (f, g)`.

    Anything else stays as it is, as does a right side that is more than one column.
    """
    wrapper = tokens[0] if len(tokens) == 1 and tokens[0].is_environment else None
    if wrapper:
        return [replace(wrapper, parts=tuple(with_columns_opened(wrapper.parts)))]
    solid = [token for token in tokens if token.text != THIN]
    left, rest = _column(solid)
    if not left or not rest or rest[0].text not in ("=", r"\to"):
        return list(tokens)
    sign, (right, rest) = rest[0], _column(rest[1:])
    if len(left) != len(right) or (rest and rest[0].text not in _AFTER_A_COLUMN):
        return list(tokens)
    between = tokens_of("=" if sign.text == "=" else "(t+1)=", sign.line)
    end = replace(sign, text=",")
    rows = ([*a, *between, *b, end] for a, b in zip(left, right, strict=True))
    return [*(token for row in rows for token in row), *rest]


def _column(tokens: Tokens) -> tuple[list[list[Token]], Tokens]:
    """The rows of the single column that these tokens begin with, if they do, and what follows."""
    texts = [token.text for token in tokens[:3]]
    if texts and texts[0] in _MATRICES:
        array, rest = tokens[0], tokens[1:]
    elif texts in (["(", r"\begin{array}", ")"], ["[", r"\begin{array}", "]"]):
        array, rest = tokens[1], tokens[3:]
    else:
        return [], tokens
    rows: list[list[Token]] = [[]]
    for token in array.parts:
        if token.text == "&":
            return [], tokens
        if token.text == ROW:
            rows.append([])
        else:
            rows[-1].append(token)
    return [row for row in rows if row], rest
