"""Our Markdown as a LaTeX document. It needs only the packages that every installation has.

Text from a paper's files stays text. A formula is passed on only if all its commands are known
ones, so that a claims file cannot make LaTeX read or write a file, or fail to compile.
"""

import re
from collections.abc import Iterable

from markdown_it.token import Token
from pylatexenc.latexencode import UnicodeToLatexEncoder

from lagcheck.documents.letters import GREEK
from lagcheck.report.dialect import markdown_parser

_PREAMBLE = r"""\documentclass[11pt]{article}
\usepackage{amsmath,amssymb,graphicx}
\usepackage[margin=2.5cm]{geometry}
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.6em}
\sloppy
% A formula on a line of its own, which shrinks if it is too wide.
\newsavebox{\formulabox}
\newcommand{\formula}[1]{\sbox{\formulabox}{$\displaystyle #1$}\[%
  \ifdim\wd\formulabox>\linewidth\resizebox{\linewidth}{!}{\usebox{\formulabox}}%
  \else\usebox{\formulabox}\fi\]}
\begin{document}
"""
_COMMAND_NAMES = """
    Xi Upsilon upsilon varepsilon varphi vartheta varrho ell partial nabla infty prime ast star
    frac dfrac tfrac sqrt boxed binom hat bar tilde dot ddot vec overline underline widehat
    widetilde
    mathrm mathbf mathit mathcal mathbb boldsymbol text operatorname left right big Big bigl bigr
    exp log ln sin cos tan cot sinh cosh tanh arcsin arccos arctan min max det arg inf sup
    lim liminf limsup int sum prod limits displaystyle Re Im bmod
    le leq ge geq ne neq approx equiv sim simeq propto ll gg in notin subset subseteq cup cap
    to rightarrow Rightarrow Leftrightarrow mapsto pm mp cdot times circ setminus forall exists
    lfloor rfloor lceil rceil langle rangle lvert rvert mid dots ldots cdots quad qquad
"""
_COMMANDS = {*GREEK, *_COMMAND_NAMES.split(), *",;:! {}|%#&_"}
_ENVIRONMENTS = ("cases", "pmatrix", "bmatrix", "vmatrix", "matrix", "aligned")
_PIECE = re.compile(r"\\(begin|end)\{(\w*)\}|\\([A-Za-z]+|.?)|\^\^|[{}$%#&]|[^ -~]", re.DOTALL)
_SCRIPT = r"(?:\{[^{}]*\}|\\[A-Za-z]+|[^\\{}\s])"
_DOUBLE_SCRIPT = re.compile(rf"([_^]){_SCRIPT}\s*(?:[_^]{_SCRIPT}\s*)?\1|[_^]\s*(?:$|[}}_^])")
_HEADINGS = {"h1": "section", "h2": "subsection", "h3": "subsubsection"}
_MARKS = {
    "strong_open": r"\textbf{",
    "em_open": r"\emph{",
    "strong_close": "}",
    "em_close": "}",
    "heading_close": "}\n\n",
    "paragraph_close": "\n\n",
    "bullet_list_open": "\\begin{itemize}\n",
    "bullet_list_close": "\\end{itemize}\n\n",
    "list_item_open": r"\item{} ",
    "softbreak": " ",
    "hardbreak": " ",
}
_PLAIN_ACCENTS = re.compile(
    r"\{?\\(?:[`'^\"~=.cuvHrdb](?![a-z])\{?\\?[A-Za-z]\}?|ss|aa|AA|ae|AE|oe|OE|[oOlLi])\}?"
)
_SIGNS = {"<": "$<$", ">": "$>$", "|": "$|$", '"': "''", "—": "---", "–": "--", "−": "$-$"}
_SIGNS |= {
    "“": "``",
    "”": "''",
    "‘": "`",
    "’": "'",
    "±": r"$\pm$",
    "×": r"$\times$",
    "·": r"$\cdot$",
}
_SIGNS |= {"≤": r"$\le$", "≥": r"$\ge$", "≈": r"$\approx$", "∞": r"$\infty$", "\u00a0": "~"}
_SIGNS |= {letter: f"$\\{name}$" for name, letter in GREEK.items()}
_SIGNS |= {sign: f"\\{sign}" for sign in "#%&_"}
_SIGNS |= {"\\": r"$\backslash$", "{": r"$\{$", "}": r"$\}$", "$": r"\char36{}"}
_SIGNS |= {"^": r"\^{}", "~": r"\~{}"}
_ENCODER = UnicodeToLatexEncoder(unknown_char_warning=False)


def latex_document(markdown: str) -> str:
    """A whole document that pdflatex compiles."""
    return f"{_PREAMBLE}\n{_body(markdown_parser().parse(markdown))}\\end{{document}}\n"


def _body(tokens: Iterable[Token]) -> str:
    return "".join(map(_of_token, tokens))


def _of_token(token: Token) -> str:
    match token.type:
        case "inline" | "image":
            return _body(token.children or ())
        case "text":
            return _text(token.content)
        case "heading_open":
            return rf"\{_HEADINGS[token.tag]}*{{" if token.tag in _HEADINGS else r"\textit{"
        case "code_inline":
            return rf"\texttt{{{_code(token.content)}}}"
        case "code_block" | "fence":
            return rf"{{\raggedright\small\ttfamily {_code(token.content)}\par}}" + "\n\n"
        case "math_inline" | "math_block" if not is_safe(" ".join(token.content.split())):
            return rf"\texttt{{{_code(token.content)}}}"
        case "math_inline":
            return rf"\({token.content}\)"
        case "math_block":
            return rf"\formula{{{' '.join(token.content.split())}}}" + "\n"
    return _MARKS.get(token.type, "")


def is_safe(formula: str) -> bool:
    """Whether a formula has only known commands, and its groups and scripts are in order."""
    opened: list[str] = []
    for piece in _PIECE.finditer(formula):
        side, environment, command = piece.groups()
        group = environment if side else "left" if command in ("left", "right") else "{"
        if side and environment not in _ENVIRONMENTS:
            return False
        if side == "begin" or command == "left" or piece[0] == "{":
            opened.append(group)
        elif side == "end" or command == "right" or piece[0] == "}":
            if not opened or opened.pop() != group:
                return False
        elif piece[0] in ("&", "\\\\"):
            if not opened or opened[-1] not in _ENVIRONMENTS:
                return False
        elif command not in _COMMANDS:
            return False
    return not opened and not _DOUBLE_SCRIPT.search(formula)


def _text(text: str) -> str:
    return "".join(map(_letter, text))


def _letter(letter: str) -> str:
    """One that LaTeX's basic fonts lack is given by its number in Unicode."""
    if letter in _SIGNS:
        return _SIGNS[letter]
    if letter.isascii():
        return letter if letter.isprintable() else " "
    accented = str(_ENCODER.unicode_to_latex(letter))
    return accented if _PLAIN_ACCENTS.fullmatch(accented) else f"[U+{ord(letter):04X}]"


def _code(text: str) -> str:
    """In the typewriter font, which has each sign of ASCII at its own number."""
    signs = {sign: rf"\char{ord(sign)}{{}}" for sign in '\\{}$&#^_%~<>|"'}
    signs |= {"-": "-{}", "'": r"\char13{}", "`": r"\char18{}"}
    return "".join(signs.get(letter) or _letter(letter) for letter in " ".join(text.split()))
