"""A formula with the signs of multiplication that print leaves out."""

from collections.abc import Collection

from lagcheck.model.letters import in_ascii
from lagcheck.model.syntax import CLOSING, Tokens, tokens_of

_LONGEST_PRODUCT = 40


def factors_in(name: str, known: Collection[str]) -> list[str]:
    """The known names that, run together, spell this one; or none."""
    splits: dict[int, list[str]] = {0: []}
    for end in range(1, min(len(name), _LONGEST_PRODUCT) + 1):
        for start in [start for start in splits if name[start:end] in known][:1]:
            splits[end] = [*splits[start], name[start:end]]
    return splits.get(len(name), [])


def with_products(
    text: str, names: Collection[str], states: Collection[str], functions: Collection[str]
) -> str:
    text = in_ascii(text)
    tokens, pieces, end = tokens_of(text), [], 0
    variables = {"t", *(tokens[k][0] for k in range(1, len(tokens) - 1) if _is_bound(tokens, k))}
    last = ""
    for k, token in enumerate(tokens):
        word, gap = token[0], text[end : token.start()]
        if token.lastgroup == "name" and word not in {*names, *functions, *variables}:
            word = "*".join(factors_in(word, {*names, *functions, *variables})) or word
        after_a_value = k and (tokens[k - 1].lastgroup != "sign" or last in CLOSING.values())
        is_call = word in CLOSING and (
            last in functions or (last in states and _holds_time(tokens[k:], states, variables))
        )
        is_value = token.lastgroup in ("name", "number") or word in CLOSING
        pieces.append(("*" if after_a_value and is_value and not is_call else gap) + word)
        last, end = word.rpartition("*")[2], token.end()
    return "".join(pieces)


def _is_bound(tokens: Tokens, k: int) -> bool:
    return bool(tokens[k - 1][0] == "," == tokens[k + 1][0] and tokens[k].lastgroup == "name")


def _holds_time(tokens: Tokens, states: Collection[str], variables: Collection[str]) -> bool:
    """Whether the bracket that opens here has a time that is not inside another state's."""
    owners: list[str] = []
    for before, token in zip([None, *tokens], tokens, strict=False):
        if token[0] in CLOSING:
            owners.append(before[0] if before else "")
        elif token[0] in CLOSING.values():
            owners.pop()
        elif token[0] in variables and not set(owners) & set(states):
            return True
        if not owners:
            break
    return False
