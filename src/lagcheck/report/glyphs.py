"""One copy of each glyph for a whole page, whose formulas are then a third of their size."""

import re

_SYMBOL = re.compile(r'<symbol id="([^"]+)" viewBox="([^"]+)"[^>]*?(?:/>|>(.*?)</symbol>)')
"""A glyph's name, its box and its outline. A space has no outline."""
_USE = re.compile(
    r'<use href="#([^"]+)" x="([^"]+)" y="([^"]+)" width="[^"]+" height="([^"]+)"( [^>]*?) ?/>'
)
_PLACED = re.compile(r'(?:<use href="#_\d+" [^<>]*/>)+')
_MARK = re.compile(r"<!--glyphs set aside: (\d+)-->")


def share_glyphs(page: str) -> str:
    """The page with each glyph drawn once for each size, and only placed in the formulas."""
    symbols = {found[1]: found for found in _SYMBOL.finditer(page)}
    names: dict[tuple[str, float], str] = {}

    def placed(use: re.Match[str]) -> str:
        if use[1] not in symbols:
            return use[0]
        left, top, _, height = map(float, symbols[use[1]][2].split())
        scale = float(use[4]) / height
        name = names.setdefault((use[1], round(scale, 3)), f"_{len(names)}")
        x, y = float(use[2]) - left * scale, float(use[3]) - top * scale
        style = use[5].replace(' fill="currentColor"', "")  # the style sheet gives that
        return f'<use href="#{name}" x="{_short(x)}" y="{_short(y)}"{style}/>'

    page = _USE.sub(placed, _SYMBOL.sub("", page))
    outlines = (
        f'<g id="{name}" transform="scale({scale})">{symbols[glyph][3] or ""}</g>'
        for (glyph, scale), name in names.items()
    )
    store = f'<svg class="glyphs" aria-hidden="true"><defs>{"".join(outlines)}</defs></svg>'
    return page.replace("</body>", f"{store}\n</body>")


class SetAside:
    """The placed glyphs of a page, taken out for as long as something slow reads the rest."""

    def __init__(self) -> None:
        self._runs: list[str] = []

    def hide(self, page: str) -> str:
        """The page from `share_glyphs`, with a comment in place of each run of glyphs."""

        def marked(run: re.Match[str]) -> str:
            self._runs.append(run[0])
            return f"<!--glyphs set aside: {len(self._runs) - 1}-->"

        return _PLACED.sub(marked, page)

    def restore(self, page: str) -> str:
        return _MARK.sub(lambda mark: self._runs[int(mark[1])], page)


def _short(length: float) -> str:
    return f"{round(length, 1) + 0:g}"
