"""A formula cut into chains of relations, such as a = b ≤ c. Nothing is parsed yet, so one bad side spoils no other."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from budsym.language.reading.layout import without_layout
from budsym.language.reading.traced import Traced

_RELATIONS = {
    "=": r"= == \equiv ≡",
    ":=": r":= \coloneqq \coloneq \triangleq \doteq \defeq ≔",
    "=:": r"=: \eqqcolon",
    "<": r"< \lt &lt;",
    ">": r"> \gt &gt;",
    "<=": r"<= \le \leq \leqslant \leqq ≤",
    ">=": r">= \ge \geq \geqslant \geqq ≥",
    "!=": r"\ne \neq \not= ≠",
    "~=": r"\approx \simeq \cong \approxeq ≈",
    "~": r"\sim \thicksim ∼",
    "∝": r"\propto ∝",
    "->": r"\to \rightarrow \longrightarrow →",
    "in": r"\in ∈",
    "other": r"\notin \subset \subseteq \supset \supseteq \ll \gg \lesssim \gtrsim \asymp \perp \mapsto \prec \preceq "
    r"\succ \succeq \leftarrow \gets \rightsquigarrow \uparrow \downarrow \nless \ngtr \nleq \ngeq",
}
SIGNS = {spelling: sign for sign, spellings in _RELATIONS.items() for spelling in spellings.split()}
_RELATION = "|".join(re.escape(each) + "(?![A-Za-z])" * each[-1].isalpha() for each in sorted(SIGNS, key=len)[::-1])
RELATION = re.compile(_RELATION)
_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_SMALL_WORDS = "and|or|for|if|iff|where|with|when|as|since|because|then|so|thus|hence|by|on|s\\.t\\.|i\\.e\\.|a\\.s\\."
_TOKEN = re.compile(
    rf"""(?P<relation>\\(?:overset|stackrel|underset)\s*(?P<remark>{_GROUP}|\w)
      \s*\{{?\s*(?P<under>{_RELATION})(?:\s*\}})?
      | \\xrightarrow\s*(?:\[[^\]]*\])?{_GROUP}
      | \{{\s*(?P<braced>{_RELATION})\s*\}} | \\not\s*(?:{_RELATION}) | {_RELATION})
    | (?P<logic>\\(?:(?:Long)?[rR]ightarrow|(?:Long)?[lL]eftrightarrow|Leftarrow|implies|iff|therefore|because|forall
      |exists|land|lor|wedge|vee)(?![A-Za-z]) | [⇒⇔∀] | :)
    | (?P<words>\\(?:text(?:rm|it|bf|normal)?|mbox|mathrm)\s*
      (?:\{{[\s~(]*(?i:{_SMALL_WORDS})[\s~,:]*\}}
      | (?=\{{[^{{}}]*?[A-Za-z.](?:\s|\\\s)+[^\s}}]|\{{\s+[A-Za-z]+\s*\}}){_GROUP}(?!\s*(?:\\left)?\())
      | \\text\s*\{{[\s.,;]*\}})
    | (?P<row>\\\\) | (?P<tab>&) | (?P<comma>(?:(?<!\d),|,(?!\d{{3}}(?!\d))|;)(?!\s*(?:\+|\\cdot\b|\\times)))
    | (?P<wide>\\(?:q?quad|hfill|eqno)(?![A-Za-z]) | \\hspace\*?\s*{_GROUP} | (?:\\[;\ ]\s*|~){{3,}})
    | (?P<blank>\s+ | \\[,;:\s] | ~)
    | (?P<open>\\begin\s*\{{[^{{}}]*\}} | [(\[{{] | \\\{{ | \\l(?:brace|angle)(?![A-Za-z]))
    | (?P<close>\\end\s*\{{[^{{}}]*\}}(?P<both>\s*\\right\s*\.)? | [)\]}}] | \\\}} | \\r(?:brace|angle)(?![A-Za-z]))
    | (?P<operator>[-+*/] | \\(?:cdot|times|pm|mp|div)(?![A-Za-z]))
    | (?P<size>\\(?:left|right)\s*\.)
    | \.\.\. | \\[A-Za-z]+ | \\. | .""",
    re.VERBOSE | re.DOTALL,
)
_LONGEST_NAME, _MOST_BESIDE = 12, 20
_KINDS = ("relation", "logic", "words", "row", "tab", "comma", "wide", "blank", "open", "close", "operator", "size")
_LAYOUT = ("row", "tab", "wide", "blank", "size")


class _Token(NamedTuple):
    kind: str
    match: re.Match[str]


@dataclass(frozen=True)
class Sign:
    relation: str
    remark: str  # what stands over it
    written: Traced


@dataclass
class Chain:
    """With no signs it is a lone expression. A side is None where nothing is written."""

    lead: str  # the words or the mark that bring it in
    sides: list[Traced | None] = field(default_factory=list)
    signs: list[Sign] = field(default_factory=list)
    starts_row: bool = False


def chains_in(math: Traced) -> list[Chain]:
    return _Cutter(math.rewritten(without_layout(math.text))).chains()


class _Cutter:
    def __init__(self, math: Traced) -> None:
        self._math, self._tokens = math, list(_outermost(math.text))
        self._chain = Chain("", starts_row=True)
        self._chains, self._side = [self._chain], list[_Token]()
        self._gap = ""  # the kinds of layout since anything was written, by their first letters

    def chains(self) -> list[Chain]:
        for index, token in enumerate(self._tokens):
            self._take(index, token)
            self._gap = self._gap + token.kind[0] * (token.kind in ("row", "tab")) if token.kind in _LAYOUT else ""
        self._start("")
        return [chain for chain in self._chains if chain.signs or any(chain.sides)]

    def _take(self, index: int, token: _Token) -> None:
        kind, side, chain = token.kind, self._side, self._chain
        last = next((each.kind for each in reversed(side) if each.kind not in _LAYOUT), "")
        is_open = last == "operator" or (not last and bool(chain.signs))
        if kind == "relation":
            if last or not is_open:  # or the sign is only repeated on a new line
                self._relation(_sign(token.match, self._math))
        elif kind in ("logic", "comma") and self._is_inside_number(token):
            side.append(_Token("operand", token.match))
        elif kind in ("logic", "comma") or (kind == "words" and not is_open):
            self._start(
                " ".join(re.sub(r"\\(?:text[a-z]*|mbox|mathrm)|[{}~]", " ", token.match[0]).lower().split()) or ","
            )
        elif kind in ("row", "wide", "tab") and last and not is_open and _parts(kind, self._tokens, index, chain, side):
            self._start("" if kind == "row" else ",", starts_row=kind == "row")
        elif side or kind not in _LAYOUT[:-1]:
            side.append(token)
        elif kind == "row" and not chain.signs:
            chain.starts_row = True

    def _is_inside_number(self, token: _Token) -> bool:
        """As in 0,5 and 3:1, and not in the list of i = 0,1."""
        text, (start, end), chain = self._math.text, token.match.span(), self._chain
        if not (
            text[:start].rstrip()[-1:].isdigit()
            and text[end : end + 2].lstrip(" " * (token.kind == "logic"))[:1].isdigit()
        ):
            return False
        first = chain.sides[0] if chain.sides else None
        is_listed = (first and len(first.text) < _LONGEST_NAME and not first.text[0].isdigit()) or chain.lead == ","
        return token.kind == "logic" or not (
            is_listed and "".join(each.match[0] for each in self._side).strip().isdigit()
        )

    def _relation(self, sign: Sign) -> None:
        chain = self._chain
        others = [each for each in self._chains[-_MOST_BESIDE:] if each.signs and each is not chain]
        main = next((each for each in reversed(others) if each.starts_row), None)
        is_implied = "\\" in chain.lead or ":" in chain.lead
        is_blank = not (self._side or chain.signs)
        if "r" in self._gap and main and (is_blank or not (chain.starts_row or is_implied)):
            self._close()  # a row that starts with a sign goes on from the row above, whatever stood beside that
            self._chain = main
        elif self._gap == "tt" and self._side:  # the second of two chains side by side
            self._start(",")
            self._close()
        elif is_blank and not is_implied and self._chains[1:] and self._chains[-2].signs:
            self._chain = self._chains[-2]  # it goes on after a remark or a comma
        else:
            self._close()
        self._chain.signs.append(sign)

    def _close(self) -> None:
        side = self._side
        while side and (side[-1].kind in _LAYOUT[:-1] or side[-1].match[0] == "."):
            side.pop()
        self._chain.sides.append(self._math[side[0].match.start() : side[-1].match.end()] if side else None)
        side.clear()

    def _start(self, lead: str, starts_row: bool = False) -> None:
        self._close()
        if not self._chain.signs and self._chain.sides == [None]:
            self._chains.pop()
            lead, starts_row = f"{self._chain.lead} {lead}".strip(), starts_row or self._chain.starts_row
        self._chain = Chain(lead, starts_row=starts_row)
        self._chains.append(self._chain)


def _parts(kind: str, tokens: list[_Token], index: int, chain: Chain, side: list[_Token]) -> bool:
    """Whether this break or space ends a statement."""
    row: list[_Token] = []
    for offset in range(index + 1, len(tokens)):
        if tokens[offset].kind == "row" and any(token.kind not in _LAYOUT for token in row):
            break
        row.append(tokens[offset])
        if row[-1].kind in ("relation", "comma", "logic", "words"):
            break
    written = [token for token in row if token.kind not in _LAYOUT]
    if not written or written[0].kind in ("relation", "comma", "logic", "words"):
        return False
    is_stop = next(token for token in reversed(side) if token.kind not in _LAYOUT).match[0] == "."
    related, aligned = (
        written[-1].kind == "relation" or written[-1].match[0] == ":",
        next(token for token in row if token.kind != "blank").kind == "tab",
    )
    if written[0].kind == "operator" and not is_stop:
        return kind == "row" and related and not aligned and written[0].match[0] == "-" and bool(chain.signs)
    if kind == "row":
        return is_stop or (related and bool(chain.signs))
    is_differential = written[0].match.string.startswith(("d", r"\mathrm{d}"), written[0].match.start()) and not related
    return bool(chain.signs) and not is_differential and (kind == "wide" or related or aligned)


def _outermost(text: str) -> Iterator[_Token]:
    """Whatever stands inside brackets is part of an operand."""
    depth = 0
    for match in _TOKEN.finditer(text):
        kind = next((kind for kind in _KINDS if match[kind] is not None), "operand")
        if kind == "row" and depth and re.match(r"\s*&\s*=", text[match.end() : match.end() + 200]):
            depth = 0 if text.count("\\begin", 0, match.end()) == text.count("\\end", 0, match.end()) else depth
        yield _Token(
            "operand" if (depth and kind not in ("blank", "size")) or kind in ("open", "close") else kind, match
        )
        lost_brace = kind == "relation" and match[0].count("}") > match[0].count("{")
        depth = max(depth + (kind == "open") - (kind == "close") - bool(match["both"]) - lost_brace, 0)


def _sign(match: re.Match[str], math: Traced) -> Sign:
    remark = re.sub(r"\\(?:text[a-z]*|mathrm|mbox|rm|tiny)(?![A-Za-z])|[\s{}]", "", match["remark"] or "")
    relation = SIGNS.get(match["under"] or match["braced"] or match[0], "->" if "xright" in match[0] else "other")
    if relation == "=" and re.fullmatch(r"(?i:def)\.?|\\triangle|\\Delta", remark):
        relation, remark = ":=", ""
    return Sign(relation, remark, math[match.start() : match.end()])
