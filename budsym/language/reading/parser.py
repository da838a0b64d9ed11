"""Tokens to trees: sums, products, powers and brackets. Whatever could be read in two ways is an error."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import count

from budsym.algebra.functions import BY_NAME
from budsym.language.errors import FormulaError
from budsym.language.reading import ambiguities, evaluations, events, laws
from budsym.language.reading.conditions import Clause, condition_error
from budsym.language.reading.cursor import Cursor
from budsym.language.reading.lexer import tokenize
from budsym.language.reading.names import name_or_call, subscripts
from budsym.language.reading.spacing import without_gaps
from budsym.language.reading.spellings import PREFIX_FUNCTIONS
from budsym.language.reading.statements import split_statements
from budsym.language.reading.structures import side_of_limit, structure
from budsym.language.reading.tokens import BRACKETS, NAMES, OPENERS, RELATIONS, Token, Vocabulary, is_latex
from budsym.language.terms import Apply, Number, Relation, Term, call

_SIZED_BAR = re.compile(r"\\[bB]igg?\s*(?:\||\\vert)")
_FENCES = {"|": "abs", "(|": "abs", "⌊": "floor", "⌈": "ceil"}


def parse(text: str, vocabulary: Vocabulary) -> list[Clause]:
    """The statements, or bare expressions, in the text."""
    rows = split_statements(without_gaps(tokenize(text, vocabulary), is_latex(text)))
    if not rows:
        raise FormulaError("the formula is empty")
    return [clause for tokens in rows for clause in Parser(tokens, vocabulary, text).clauses()]


class Parser(Cursor):
    def __init__(self, tokens: list[Token], vocabulary: Vocabulary, source: str) -> None:
        super().__init__(tokens)
        self.vocabulary, self.source, self.latex = vocabulary, source, is_latex(source)
        self._in_bars = self.in_integral = False
        # Of the power last read: what stands under its exponent, and whether a ! could follow it.
        self._base: Term = Number(0)
        self._takes_factorial = False
        self._has_law = any(token.is_sign("~") for token in tokens)
        self._has_series = any(token.kind == "command" and token.text in ("sum", "prod") for token in tokens)
        self._loose: Term | None = None
        self._barred: list[Term] = []

    def clauses(self) -> list[Clause]:
        found = [Clause(self._statement(), "row")]
        while found[-1].tree.kind == "chain" and self.at(";", ",", "∩") and not self._is_decimal_comma():
            joint = self.take().text.replace("∩", ",")
            while self.accept(",", "∩"):  # as in `, \text{ and }`
                pass
            found.append(Clause(self._statement(), joint))
        if self._is_decimal_comma():
            raise FormulaError("a comma inside a number; write 0.5 and 1000", self.peek().at)
        if found[1:] and found[-1].tree.kind != "chain" and self.at(","):  # as in `, x, y > 0`
            raise condition_error(found[-1].tree.at)
        if self.peek().kind != "end":
            raise self.unexpected("expected an operator or the end of the formula")
        return found

    def _is_decimal_comma(self) -> bool:
        after = self.peek(1)
        return self.at(",") and self.last.kind == after.kind == "number" and not after.spaced

    def _statement(self) -> Term:
        return (self._has_law and laws.law_statement(self)) or self.chain()

    def chain(self, relations: tuple[str, ...] = RELATIONS) -> Term:
        start = self.peek().at
        sides, signs = [self.sum()], []
        while self.at(*relations):
            sign = self.take()
            if self._takes_factorial and not sign.spaced and self.source.startswith("!=", sign.at):
                raise FormulaError("!= may be a factorial or 'not equal'; write n! = m or n != m, with spaces", sign.at)
            if sign.text == "~":
                raise laws.law_error(sign.at)
            signs.append(sign.text)
            sides.append(self.sum())
        if "->" in signs[1:-1]:
            raise FormulaError("this arrow may be a limit or 'implies'; conditions go in the symbol's range", start)
        if "~=" in signs:
            sides = [_scientific(side) for side in sides]
        return Relation(tuple(sides), " ".join(signs), sides[0].at) if signs else sides[0]

    def sum(self) -> Term:
        terms = [self._signed_term()]
        while self.at("+", "-"):
            terms.append(self._signed_term())
        if terms[1:] and self._has_series:
            ambiguities.require_closed_sums(terms)
        if terms[1:] and self._barred:
            ambiguities.require_one_evaluated(terms, self._barred)
        return terms[0] if len(terms) == 1 else Apply("add", tuple(terms), at=terms[0].at)

    def _signed_term(self) -> Term:
        at, negative = self.peek().at, False
        while self.at("+", "-"):
            negative ^= self.take().text == "-"
        term = self.term()
        return Apply("neg", (term,), at=at) if negative else term

    def term(self) -> Term:
        head = self.peek()
        factors, divided, depth = [self.power()], False, self.depth
        while True:
            at = self.peek().at
            if self.accept("*"):
                head = self.peek(self.at("+", "-"))
                factors.append(self._signed_power())
                divided = False
            elif self.accept("/"):
                self.descend()
                factors, divided = [Apply("div", (_product(factors), self._signed_power()), at=at)], True
            elif not self.starts_factor():
                self.depth, product = depth, _product(factors)
                self._loose = product if divided or factors[1:] else None
                if self._at_evaluation_bar():
                    self._barred.append(evaluations.evaluated(self, product, self.take().at))
                    return self._barred[-1]
                return product
            elif divided:
                raise FormulaError("a/bc may mean a/(b*c) or (a/b)*c; add brackets", at)
            else:
                following = self.peek()
                factors.append(self._adjacent_factor(head, factors[-1]))
                head = following

    def is_loose(self, term: Term) -> bool:
        """Whether the term last read is a product or a quotient with no brackets around it."""
        return term is self._loose

    def _at_evaluation_bar(self) -> bool:
        scripted = self.peek(1).is_sign("_") or (
            self.peek(1).is_sign("^") and self.peek(self.past_group(2)).text == "_"
        )
        return self.at("|") and not self._in_bars and scripted

    def _adjacent_factor(self, head: Token, previous: Term) -> Term:
        """The factor that follows `previous`, whose first token is `head`, with no sign between them."""
        token = self.peek()
        if self.latex and self.last.kind == "number":  # braces do not print, so they part nothing from a number
            token = next(self.peek(offset) for offset in count() if not self.peek(offset).is_sign("{"))
        after_group = self.last.kind == "sign" and self.latex and not token.text.startswith(".")
        indicator = token.text == "1" and self.peek(1).is_sign("_", "\\{") and events.is_indicator(self)
        if token.kind == "number" and not (after_group or indicator or previous.kind == "dots"):
            raise FormulaError("a number right after a number or name; put *, ^ or _ between them", token.at)
        bracketed = self.at(*BRACKETS) or (self.at("{") and self.peek(1).is_sign(*BRACKETS))
        factor = self.power()
        ambiguities.require_product(head, previous, factor, self._base if bracketed else None, self.vocabulary)
        whole_numbers = (previous, *factor.args)
        if token.text == "frac" and factor.kind == "div" and all(part.kind == "number" for part in whole_numbers):
            raise FormulaError("this may be a mixed number or a product; put + or \\cdot before it", token.at)
        return factor

    def starts_factor(self) -> bool:
        token = self.peek()
        if token.kind == "sign":
            return token.text in OPENERS or (token.text == "|" and not self._in_bars and not self._at_evaluation_bar())
        if self.in_integral and token.text == "d" and self.peek(1).kind in NAMES:
            return False
        closes = token.kind == "command" and token.text in ("end", "partial", "choose")
        return token.kind not in ("end", "side") and not closes

    def _may_have_opened_a_bar(self) -> bool:
        """As the second bar of |2|x| - 1| does: a factor follows it, and the next bar follows one."""
        if self.peek().kind == "end" or (self.peek().kind == "sign" and self.peek().text not in OPENERS):
            return False
        offset = 0
        while not (self.peek(offset).kind == "end" or self.peek(offset).is_sign("|", *RELATIONS)):
            offset += 1
        last = self.peek(offset - 1)
        if not self.peek(offset).is_sign("|") or (last.kind == "sign" and last.text not in OPENERS.values()):
            return False
        one_term = not any(self.peek(each).is_sign("+", "-") for each in range(offset))
        return last.kind != "command" and (
            one_term or self.peek(offset + 1).is_sign("+", "-") or bool(_SIZED_BAR.search(self.source))
        )

    def _signed_power(self) -> Term:
        at = self.peek().at
        if self.at("+", "-") and self.take().text == "-":
            return Apply("neg", (self.power(),), at=at)
        return self.power()

    def power(self) -> Term:
        depth = self.depth
        self.descend()
        head = self.peek()
        node = base = self.atom()
        raised = head.is_sign("[") and evaluations.has_ends(self, head, node)
        if raised:
            node = base = evaluations.evaluated(self, node, head.at)
        # In \log(3)! the bracket may be the function's, or only hold what ! applies to.
        applied = head.kind in NAMES and head.text in (*PREFIX_FUNCTIONS, "ln") and node.kind in ("call", "div", "pow")
        while self.at("^", "'", "_", "!") or (self.at("[") and self._is_matrix(node)):
            token = self.take()
            self.descend()
            if token.text == "^" and self._accept_transpose():
                node = Apply("transpose", (node,), at=token.at)
            elif token.text == "^":
                if raised:
                    raise FormulaError("two exponents in a row; add brackets", token.at)
                if applied and self.latex:
                    ambiguities.require_power_of_logarithm(node, token)
                node, raised = Apply("pow", (node, self._exponent(node)), at=token.at), True
            elif token.text == "'":
                node = Apply("transpose", (node,), at=token.at)
            elif token.text == "!":
                if applied:
                    raise FormulaError(
                        f"this may be {head.text}(n!) or ({head.text}(n))!; write one of these", token.at
                    )
                if raised or self.at("!"):
                    raise FormulaError("it is unclear what ! applies to; add brackets", token.at)
                node = call("factorial", node, at=token.at)
            elif token.text == "[":
                node = Apply("index", (node, *self.items("]")), at=node.at)
            else:
                indices = subscripts(self)
                if not all(index.isdigit() for index in indices):
                    raise FormulaError("a subscript goes on a name, or numbers an entry of a matrix", token.at)
                node = Apply("index", (node, *map(Number, indices)), at=token.at)
        self.depth, self._base, self._takes_factorial = depth, base, not (raised or applied)
        return node

    def _is_matrix(self, node: Term) -> bool:
        return node.kind != "call" and node.value in self.vocabulary.matrices

    def _accept_transpose(self) -> bool:
        texts = [self.peek(offset).text for offset in range(3)]
        marks = {"top", "T"} - self.vocabulary.stems
        count = 1 if texts[0] in marks else 3 if texts[::2] == ["{", "}"] and texts[1] in marks else 0
        for _ in range(count):
            self.take()
        return bool(count)

    def _exponent(self, base: Term) -> Term:
        if self.at("{"):
            return self.superscript(base)
        token = self.peek()
        if self.latex and token.kind == "number":
            if len(token.text) > 1:
                raise FormulaError(f"LaTeX raises only the first digit; write ^{{{token.text}}}", token.at)
            return self.atom()
        exponent = self._signed_power()
        if self.last.is_sign("!"):
            raise FormulaError("this may be x^(n!) or (x^n)!; write one of these", self.last.at)
        adjacent = self.starts_factor() and not self.peek().spaced and self.last.kind != "sign"
        if adjacent and (not self.latex or token.is_sign("-")) and self.peek().kind in NAMES:
            raise FormulaError("x^2h may mean x^(2*h) or (x^2)*h; add brackets", self.peek().at)
        return exponent

    def superscript(self, base: Term) -> Term:
        """The argument of ^ in LaTeX."""
        opener = self.peek(1)
        bracketed = self.at("{") and opener.is_sign(*BRACKETS)
        exponent = self.argument()
        if bracketed:
            ambiguities.require_exponent(base, exponent, opener)
        return exponent

    def enclosed(self, closer: str) -> Term:
        return self._inside(closer, many=False)[0]

    def items(self, closer: str, function: str = "") -> list[Term]:
        """The arguments of a function, or the entries of a row."""
        return self._inside(closer, many=True, function=function)

    def _inside(self, closer: str, many: bool, function: str = "") -> list[Term]:
        with self.within(closer):
            return self._list(closer, many, function)

    @contextmanager
    def within(self, closer: str) -> Iterator[None]:
        """For reading what a bracket holds, after its opener. The closer, if there is one, is then taken."""
        outer = self._in_bars, self.in_integral
        self._in_bars, self.in_integral = closer == "|", False
        yield
        if closer:
            self.expect(closer)
        self._in_bars, self.in_integral = outer

    def _list(self, closer: str, many: bool, function: str) -> list[Term]:
        start = self.last.at
        items, commas = [self.sum()], []
        if closer == "}" and self.peek().kind == "command" and self.accept_run("choose"):
            return [call("binomial", items[0], self.sum(), at=start)]
        # A user's function may part its parameters from its variable, as in f(x; a).
        while many and (self.at(",") or (self.at(";") and function not in ("", "row", *BY_NAME))):
            commas.append((self.last, self.peek(1)))
            self.take()
            items.append(self.sum())
        ambiguities.require_separate_numbers(commas, function)
        if function == "limit" and len(items) == 3 and self.peek().kind == "side":
            items.append(side_of_limit(self.take().text))
        if closer == ")" and self.at(","):
            raise FormulaError("these brackets hold a list, but follow no function that budsym knows", start)
        if closer == ")" and self.at(*RELATIONS):
            raise condition_error(start, "a relation in brackets")
        return items

    def atom(self) -> Term:
        token = self.peek()
        if token.kind == "number":
            return events.operator_ahead(self) or Number(self.take().text, token.at)
        if token.kind in NAMES:
            return name_or_call(self)
        if token.kind == "command":
            return structure(self, self.take())
        if self.accept(*_FENCES):
            inside = self.enclosed(OPENERS.get(token.text, "|"))
            if token.text == "|" and self._may_have_opened_a_bar():
                raise FormulaError(r"these bars may be nested or side by side; write \left| and \right|", token.at)
            return call(_FENCES[token.text], inside, at=token.at)
        if self.accept("["):
            return _bracketed(self.items("]", "row"), token.at)
        if self.at("{") and self.latex:
            return self._invisible_group()
        if self.at("\\{") and self.peek(1).kind in NAMES and self.peek(2).text == "\\}":
            raise FormulaError("this may be a bracket, a set or a fractional part; use ( ) or \\lfloor", token.at)
        if self.accept(*OPENERS):
            return self.enclosed(OPENERS[token.text])
        raise self.unexpected("expected a number, a name or a bracket")

    def _invisible_group(self) -> Term:
        """Braces don't print, so they may not change what a reader of the printed formula would see."""
        before, opener = self.last, self.take()
        if self.peek().kind in NAMES and self.peek(1).text == "}":
            letter = self.take()
            self.take()
            self.put_back(letter)
            return name_or_call(self)
        inner = self.enclosed("}")
        first = before is opener or (before.kind == "sign" and before.text in (*RELATIONS, *OPENERS, "+", ","))
        binds = self.starts_factor() or self.at("*", "/") or not first
        loose = inner.kind in ("add", "neg") and binds
        open_ended = inner.kind in ("add", "neg", "mul", "pow") or (
            inner.kind == "div" and self.source[inner.at] == "/"
        )
        tight = (self.at("^", "!", "'") or before.text == "/") and open_ended
        if loose or tight:
            raise FormulaError("braces don't print as brackets; use ( ) if this is one piece", opener.at)
        return inner

    def argument(self) -> Term:
        """What TeX takes as one argument: a group, one digit or one letter."""
        if self.accept("{"):
            return self.enclosed("}")
        token = self.peek()
        if token.kind == "number" and (len(token.text) == 1 or token.text.isdigit()):
            if len(token.text) > 1 and self.last.text not in ("frac", "}"):
                raise FormulaError("LaTeX takes only the first digit here; add braces", token.at)
            self.take()
            if token.text[1:]:
                self.put_back(replace(token, text=token.text[1:]))
            return Number(token.text[0], token.at)
        if token.kind in NAMES:
            return Apply("letter", value=self.take().text, at=token.at)
        raise self.unexpected("expected an argument in braces")


def _product(factors: list[Term]) -> Term:
    return factors[0] if len(factors) == 1 else Apply("mul", tuple(factors), at=factors[0].at)


def _bracketed(items: list[Term], at: int) -> Term:
    """[a] is a, [a, b] a row, and [[a, b], [c, d]] a matrix."""
    if len(items) == 1:
        return items[0]
    if all(item.kind == "matrix" and len(item.args) == 1 for item in items):
        return Apply("matrix", tuple(item.args[0] for item in items), at=at)
    return Apply("matrix", (Apply("row", tuple(items), at=at),), at=at)


def _scientific(side: Term) -> Term:
    """4.5 × 10^{-5} as one number, whose printed digits are what ≈ compares with."""
    if side.kind == "neg":
        return side.map(_scientific)
    if side.kind != "mul" or [part.kind for part in side.args] != ["number", "pow"]:
        return side
    digits, (ten, power) = side.args[0].value, side.args[1].args
    size = power.args[0] if power.kind == "neg" else power
    if ten != Number(10) or "e" in digits.lower() or size.kind != "number" or not size.value.isdigit():
        return side
    return Number(f"{digits}e{'-0' if power.kind == 'neg' else ''}{size.value}", side.at)
