"""The step that ties a parsed tree to the names of a scope."""

import re
from collections.abc import Mapping
from itertools import chain, count
from typing import TYPE_CHECKING

from budsym.algebra.functions import BY_NAME
from budsym.language.alphabet import CONSTANT_NAMES
from budsym.language.elaborating import dots
from budsym.language.elaborating.r_functions import R_FUNCTIONS, written_out
from budsym.language.errors import FormulaError
from budsym.language.printing.text import to_text
from budsym.language.reading.ambiguities import dots_error
from budsym.language.terms import Apply, Number, Symbol, Term, call, entry, indefinite_integrals, squared_name, term_of
from budsym.support.errors import suggestion

if TYPE_CHECKING:
    from budsym.language.elaborating.scope import Scope

ARM_INDEX = "a"
_BINDERS = ("limit", "integrate", "bracket")
_CONSTANTS_OF_INTEGRATION = ("C", "c", "K")
_MAX_TERMS_OF_A_SUM = 1_000
_MAX_NODES = 100_000


class Resolver:
    def __init__(self, scope: "Scope", text: str, arm: int, missing: list[str] | None = None) -> None:
        """With a list for `missing`, unknown names are noted there and are no error."""
        self._scope, self._text, self._arm, self._missing = scope, text, arm, missing
        self.used_arm = False
        self._nodes = 0
        self._integrated: Term | None = None  # the variable of the statement's indefinite integrals

    def resolve(self, node: Term, bound: Mapping[str, int | None]) -> Term:
        """`bound` holds the values of summation indices, and None for other bound variables."""
        self._nodes += 1
        self._require_room(0, node)
        if node.kind == "chain" and (integrals := indefinite_integrals(node)):
            self._integrated = integrals[0].args[1]
        if node.kind in ("name", "letter"):
            return self._in_place_of(node, self._constant(node, bound) or self._name(node, bound))
        if node.kind in ("sum", "call") and node.value in ("sum", "product"):
            return self._series(node, bound)
        if node.kind == "element":
            return self._element(node, bound)
        if node.kind in ("given", "run"):
            return self._conditions(node, bound)
        if node.kind in ("add", "mul") and any(map(dots.is_dots, node.args)):
            return self._with_dots(node, bound)
        if node.kind == "dots":
            raise dots_error(node.at)
        if node.kind == "several":
            raise FormulaError("this may be a joint law or the law of each; state one variable's law", node.at)
        if node.kind == "index" and node.args[0].kind == "letter":
            node = node.replace(args=(node.args[0].replace(kind="name"), *node.args[1:]))
        if node.kind == "call":
            if alias := self._aliased_call(node, bound):
                return Symbol(alias, node.at)
            if node.value in R_FUNCTIONS and node.value not in self._scope.functions:
                resolved = node.map(lambda child: self.resolve(child, bound))
                return written_out(resolved, {*self._scope.values, *bound})
            stem = node.value.rstrip("'")
            if (stem if stem in BY_NAME else node.value) not in self._scope.functions:
                forms = [alias for alias in self._scope.aliases if alias.startswith(f"{node.value}(")]
                where = f"can only be used as in {forms[0]}" if forms else "cannot be used here"
                raise FormulaError(f"{node.value} {where}", node.at)
            if node.value in _BINDERS and len(node.args) > 1:
                variable = node.args[1].value
                if variable in bound or not self._known(variable):
                    inside = [self.resolve(part, {**bound, variable: None}) for part in node.args[:2]]
                    return node.replace(args=(*inside, *(self.resolve(end, bound) for end in node.args[2:])))
        return node.map(lambda child: self.resolve(child, bound))

    def _in_place_of(self, written: Term, meaning: Term) -> Term:
        """The meaning of a name, at the name's place in the source, and with its sort if it is a symbol."""
        if isinstance(meaning, Symbol):
            return Symbol(meaning.value, written.at, written.span, self._scope.sorts.get(meaning.value))
        return meaning.replace(at=written.at, span=written.span)

    def _constant(self, node: Term, bound: Mapping[str, int | None]) -> Term | None:
        """The constant of integration is the integral of zero."""
        taken = node.value in bound or node.value in self._scope.vocabulary.names
        if self._integrated is None or node.value not in _CONSTANTS_OF_INTEGRATION or taken:
            return None
        return call("integrate", Number(0), self._name(self._integrated, bound))

    def _require_room(self, more: int, node: Term) -> None:
        if self._nodes + more > _MAX_NODES:
            raise FormulaError(f"the formula expands past the limit of {_MAX_NODES:,} parts", node.at)

    def _aliased_call(self, node: Term, bound: Mapping[str, int | None]) -> str | None:
        argument = node.args[0]
        if len(node.args) > 1 or argument.kind not in ("name", "letter", "number"):
            return None
        for spelling in (argument.value, None):
            spelling = spelling or self._indexed(f"_{argument.value}", bound)[1:]
            if alias := self._scope.aliases.get(f"{node.value}({spelling})"):
                return alias
        return None

    def _series(self, node: Term, bound: Mapping[str, int | None]) -> Term:
        """A sum or a product, written out if its limits are numbers and its terms are few."""
        if len(node.args) != 4 or node.args[1].kind not in ("name", "letter"):
            raise FormulaError(f"write it as {node.value}(f, k, from, to), where k is a name", node.at)
        body, index, *ends = node.args
        low, high = (self._whole(to_text(end).replace(" ", ""), bound) for end in ends)
        if low is not None and high is not None and 0 <= high - low < _MAX_TERMS_OF_A_SUM:
            known, terms = self._nodes, [self._term(body, index, low, bound)]
            self._require_room((self._nodes - known) * (high - low), node)  # before all that work is done
            terms += [self._term(body, index, value, bound) for value in range(low + 1, high + 1)]
            return term_of("add" if node.value == "sum" else "mul", tuple(terms), at=node.at) if terms[1:] else terms[0]
        if node.value not in self._scope.functions:
            raise FormulaError(
                f"a {node.value} needs whole-number limits and 1 to {_MAX_TERMS_OF_A_SUM} terms here", node.at
            )
        body = self.resolve(body, {**bound, index.value: None})
        limits = [self.resolve(end, bound) for end in ends]
        return call(node.value, body, index.replace(kind="name"), *limits, at=node.at)

    def _term(self, body: Term, index: Term, value: int, bound: Mapping[str, int | None]) -> Term:
        """An index that is a known symbol takes its value inside defined names too."""
        term, scope = self.resolve(body, {**bound, index.value: value}), self._scope
        symbol = self._known(index.value)
        if symbol in term.names():
            raise FormulaError(f"the index {index.value} is also the symbol {symbol}; use another letter", index.at)
        defined = any(not scope.is_free(name) for name in term.names() if name in scope.values)
        if symbol and defined and scope.is_free(symbol) and "subs" in scope.functions:
            return call("subs", term, Symbol(symbol, index.at), _signed(value), at=body.at)
        return term

    def _with_dots(self, node: Term, bound: Mapping[str, int | None]) -> Term:
        place = next(place for place, term in enumerate(node.args) if dots.is_dots(term))
        noted = len(self._missing or ())
        before, after = (
            [self.resolve(term, bound) for term in part] for part in (node.args[:place], node.args[place + 1 :])
        )
        if self._missing is not None:  # x_1 and x_n are elements of the sequence x_i
            self._missing[noted:] = [re.sub("_.*", "_i", name) for name in self._missing[noted:]]
            return node
        if node.args[place].kind == "neg" and not any(term.kind == "neg" for term in (*before, *after)):
            raise dots_error(node.args[place].at)
        used = {piece for term in (*before, *after) for name in term.names() for piece in name.split("_")}
        used |= {*bound, *self._scope.vocabulary.names, *self._scope.functions}
        index = next(name for name in chain("ijklr", (f"i{each}" for each in count(1))) if name not in used)
        found = dots.series("sum" if node.kind == "add" else "product", before, after, index, node.args[place].at)
        return self._series(found, bound)

    def _element(self, node: Term, bound: Mapping[str, int | None]) -> Term:
        """A name that is declared by itself, as x_1 may be beside x_i, stays that name."""
        index = node.args[0]
        written = to_text(index).replace(" ", "")
        value = self._whole(written, bound)
        spelling = f"{node.value}_{written.replace('t+1', 'next') if value is None else value}"
        free = value is not None or not any(part.value in bound for part in index.walk())
        if free and (name := self._known(spelling)):
            return Symbol(name, node.at)
        return node.replace(args=(self.resolve(index, bound) if value is None else _signed(value),))

    def _conditions(self, node: Term, bound: Mapping[str, int | None]) -> Term:
        node = node.map(lambda item: self.resolve(item, bound))
        if self._missing is not None:
            return node
        if node.kind == "run" and {(end.kind, end.value) for end in node.args} != {("element", node.args[0].value)}:
            raise FormulaError("dots here run along a sequence, which is declared as in x_i", node.at)
        for item in node.args:
            if item.kind not in ("name", "element", "chain", "run") and not squared_name(item):
                raise FormulaError("what is given must be a variable, or an event such as Y = y", item.at)
        return node

    def _whole(self, text: str, bound: Mapping[str, int | None]) -> int | None:
        """The value of a subscript such as 1, i, 1-a or K-1."""
        if not re.fullmatch(r"-?([0-9]{1,6}|[A-Za-z])([-+]([0-9]{1,6}|[A-Za-z]))*", text):
            return None
        total, arms = 0, self._scope.arms
        known = {**({"K": arms, ARM_INDEX: self._arm} if arms else {}), **bound}
        for sign, term in re.findall(r"([-+]?)(\w+)", text):
            value = int(term) if term.isdigit() else known.get(term)
            if value is None or (term in self._scope.values and term not in bound):
                return None
            self.used_arm |= term == ARM_INDEX and term not in bound
            total += -value if sign == "-" else value
        return total

    def _indexed(self, name: str, bound: Mapping[str, int | None]) -> str:
        stem, *subscripts = name.split("_")
        values = [self._whole(subscript, bound) for subscript in subscripts]
        parts = [text if value is None else str(value) for text, value in zip(subscripts, values, strict=True)]
        return "_".join([stem, *parts])

    def _known(self, name: str) -> str | None:
        return name if name in self._scope.values else self._scope.aliases.get(name)

    def _name(self, node: Term, bound: Mapping[str, int | None]) -> Term:
        scope, text = self._scope, node.value
        if text in bound:
            value = bound[text]
            if value is None:
                return Symbol(text)
            return _signed(value)
        if node.kind == "letter" and text in ("Gamma", "Sigma") and text in scope.values:
            return entry(text, 1, 1)
        shadowed = any(subscript in bound for subscript in text.split("_")[1:])
        name = None if shadowed else self._known(text)
        indexed = name or self._indexed(text, bound)
        if not (shadowed and indexed == text):  # under a sum over i, x_i is never the one declared name
            name = name or self._known(indexed) or self._known(re.sub(r"^([A-Za-z]+)([0-9]+)$", r"\1_\2", indexed))
        if name or (text in CONSTANT_NAMES and text not in scope.absent):
            return Symbol(name or text)
        if text == "K" and scope.arms:
            return Number(scope.arms)
        if match := re.fullmatch(r"(.*?)((?:_[0-9]+){1,2})", indexed):
            matrix = self._known(match[1])
            # Where subscripts are arms, as in C_0_1, they must never be taken for entries that count from 1.
            if matrix and scope.values[matrix].is_Matrix and f"{matrix}_0_0" not in scope.values:
                indices, shape = match[2][1:].split("_"), scope.values[matrix].shape
                run_together = len(indices) == 1 and len(indices[0]) == 2 and 1 < min(shape) <= max(shape) < 10
                return entry(matrix, *map(int, list(indices[0]) if run_together else indices))
        stem, _, subscript = text.partition("_")
        if stem in scope.sequences and re.fullmatch(r"[^\W_]+([-+][^\W_]+)*", subscript):
            return self._element(Apply("element", (_index(subscript, node.at),), stem, node.at), bound)
        if self._missing is None or indexed in scope.absent:
            raise self._unknown(node, indexed)
        runs = any(part in bound for part in re.split("[-+]", subscript))
        self._missing.append(f"{stem}_i" if runs else text)
        return Symbol(text)

    def _unknown(self, node: Term, indexed: str) -> FormulaError:
        if indexed in self._scope.absent:
            return FormulaError(self._scope.absent[indexed], node.at)
        word, at = node.value, node.at
        if word in self._scope.functions:
            return FormulaError(f"{word} is an operator, unless it is declared; give its argument in brackets", at)
        if node.kind == "name":  # a LaTeX word was split into letters; name all of it
            before = re.search(r"(?<![\\A-Za-z])[A-Za-z]*$", self._text[max(at - 40, 0) : at])
            after = re.match(r"[A-Za-z]\w*", self._text[at:])
            if before and after and len(word.split("_")[0]) == 1 and (before[0] or after[0][1:2].isalpha()):
                word, at = before[0] + after[0], at - len(before[0])
        hint = suggestion(word, [*self._scope.values, *self._scope.functions])
        return FormulaError(f"unknown name {word}{hint or '; it has not been declared'}", at)


def _index(subscript: str, at: int) -> Term:
    """The tree of a subscript such as i or n-1."""
    terms = []
    for sign, text in re.findall(r"([-+]?)(\w+)", subscript):
        term = term_of("number" if text.isdigit() else "name", value=text, at=at)
        terms.append(Apply("neg", (term,), at=at) if sign == "-" else term)
    return Apply("add", tuple(terms), at=at) if terms[1:] else terms[0]


def _signed(value: int) -> Term:
    return Number(value) if value >= 0 else Apply("neg", (Number(-value),))
