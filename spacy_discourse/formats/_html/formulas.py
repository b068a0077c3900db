"""Write a page's formulas on one line, each once: MathML, and what KaTeX and MathJax make."""

import re
from typing import Any, NamedTuple

from .scripts import APART, script, spaced

# These hold a formula twice: as MathML, and drawn in HTML or as a picture.
_DRAWN_BY_MATHJAX = {"MathJax", "MathJax_CHTML", "MathJax_SVG", "MathJax_Preview"}
_WRAPPERS = {"katex", "mwe-math-element"} | _DRAWN_BY_MATHJAX
_TOKENS = {"mi", "mn", "mo", "ms", "mtext", "ci", "cn", "-text"}
_SILENT = {"annotation", "annotation-xml", "mphantom", "none", "mprescripts"}
_SCRIPTS = {"msup": "^", "msub": "_", "msubsup": "_^"}
_SCRIPTS |= {"mover": "^", "munder": "_", "munderover": "_^"}
_ACCENTS = {"^": "\u0302", "ˆ": "\u0302", "~": "\u0303", "˜": "\u0303", "→": "\u20d7"}
_ACCENTS |= dict.fromkeys("¯‾ˉ", "\u0304") | {"˙": "\u0307", "\u20d7": "\u20d7"}
_SEPARATORS = {"mtable": "; ", "mtr": ", ", "mlabeledtr": ", "}
_INVISIBLE = str.maketrans("\u2061\u2064", APART * 2, "\u200b\u2062\u2063")
_TERM = re.compile(r"[\w.′\u0300-\u036f]++|.|\([^()]*+\)")
_ONE_WORD = re.compile(r"[\w+−=/^×·√\u0300-\u036f⁺⁻₊₋]++(?:\.\d++)?")
_DEEPEST = 60  # below this, only the symbols are kept


class Formula(NamedTuple):
    text: str
    is_display: bool = False  # it stands on a line of its own

    def inline(self) -> str:
        """Between dollar signs, inside which no EDU starts, unless it is a single word."""
        sign = "" if not self.text or _ONE_WORD.fullmatch(self.text) else "$"
        return f"{APART}{sign}{self.text}{sign}{APART}"


def find_formula(node: Any, tag: str, attributes: dict[str, str | None]) -> Formula | None:
    """Return the formula that an element stands for. A copy of another element's is empty."""
    if tag == "math":
        text = _one_line(_linear(node, 0)) or _one_line(_source(node))
        return Formula(text, attributes.get("display") == "block")
    if tag == "script" and (kind := attributes.get("type") or "").startswith("math/tex"):
        return Formula("" if _follows_mathjax(node) else _one_line(node.text()), "display" in kind)
    classes = (attributes.get("class") or "").split()
    if tag == "mjx-container" or not _WRAPPERS.isdisjoint(classes):
        if (math := node.css_first("math")) is not None:
            return find_formula(math, "math", math.attributes)
        if not _DRAWN_BY_MATHJAX.isdisjoint(classes) and tag != "mjx-container":
            return Formula("")  # its source follows, in a script
    return None


def _follows_mathjax(script: Any) -> bool:
    node = script.prev
    while node is not None and node.tag == "-text" and not node.text_content.strip():
        node = node.prev
    if node is None or node.tag not in ("span", "div"):
        return False
    return "MathJax" in (node.attributes.get("class") or "") and node.css_first("math") is not None


def _source(math: Any) -> str:
    annotation = math.css_first("annotation")
    return math.attributes.get("alttext") or (annotation.text() if annotation else "")


def _one_line(text: str) -> str:
    return " ".join(spaced(text).split())


def _linear(node: Any, depth: int) -> str:
    """Write presentation MathML as people type it: `1/2`, `x²`, `√(a+b)`."""
    tag = node.tag or "-"
    if tag in _TOKENS:
        text = node.text().translate(_INVISIBLE)
        text = text if tag == "mtext" else text.strip()
        return APART + text + APART if len(text) > 1 and tag not in ("mn", "cn") else text
    if tag in _SILENT or tag[0] in "-!_":
        return ""
    if tag == "mspace" or depth > _DEEPEST:
        return f" {node.text(separator=' ')} "
    children = [child for child in node.iter(include_text=True) if _has_content(child)]
    parts = [_linear(child, depth + 1) for child in children]
    if tag in ("semantics", "maction"):
        return "".join(parts[:1])
    if tag == "mfrac" and len(parts) == 2:
        if re.fullmatch(r"0+(?:\.0+)?[a-z]*", node.attributes.get("linethickness") or ""):
            return f"{APART}{parts[0]}; {parts[1]}{APART}"  # stacked, as in a binomial coefficient
        return f"{APART}{_term(parts[0])}/{_term(parts[1])}{APART}"
    if tag == "mover" and len(parts) == 2 and parts[1] in _ACCENTS:
        return _term(parts[0]) + _ACCENTS[parts[1]]
    if tag in _SCRIPTS and len(parts) == len(_SCRIPTS[tag]) + 1:
        base = _term(parts[0]) if children[0].tag in ("mfrac", "msqrt") else parts[0]
        return base + _scripts(parts[1:], _SCRIPTS[tag])
    if tag == "mmultiscripts" and parts:
        middle = [*(child.tag for child in children), "mprescripts"].index("mprescripts")
        return _scripts(parts[middle + 1 :], "_^") + parts[0] + _scripts(parts[1:middle], "_^")
    if tag == "mroot" and len(parts) == 2:
        return f"{APART}{_term(parts[0])}^(1/{_term(parts[1])})"
    if tag == "mfenced":
        left, right = node.attributes.get("open", "("), node.attributes.get("close", ")")
        separator = (node.attributes.get("separators", ",") or " ")[0]
        return f"{left or ''}{separator.join(parts)}{right or ''}"
    if tag in _SEPARATORS:
        return APART + _SEPARATORS[tag].join(part for part in parts if part.strip()) + APART
    return f"√{_term(_row(parts))}{APART}" if tag == "msqrt" else _row(parts)


def _has_content(node: Any) -> bool:
    tag = node.tag or "-"
    return bool(node.text_content.strip()) if tag == "-text" else tag[0] not in "-!_"


def _scripts(parts: list[str], signs: str) -> str:
    return "".join(script(part, signs[i % len(signs)], True) for i, part in enumerate(parts))


def _row(parts: list[str]) -> str:
    """Join symbols, but not two numbers."""
    pieces: list[str] = []
    for part in filter(None, parts):
        is_joining = pieces and pieces[-1][-1].isdecimal() and part[0].isdecimal()
        pieces.append(f" {part}" if is_joining else part)
    return "".join(pieces)


def _term(text: str) -> str:
    text = _one_line(text)
    return text if _TERM.fullmatch(text) else f"({text})"
