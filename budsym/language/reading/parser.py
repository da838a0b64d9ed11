"""The parser, which turns tokens into terms for claims and manuscripts alike.

This module has the rules for relations, sums, products, powers and brackets. It calls on `calls` and `names` for
what starts with a letter, and on `structures` for what starts with a LaTeX command.
"""

import re
from collections.abc import Callable, Sequence, Set
from dataclasses import replace
from itertools import pairwise

from budsym.algebra.functions import BY_NAME
from budsym.language import letters
from budsym.language.alphabet import CONSTANT_NAMES
from budsym.language.errors import FormulaError
from budsym.language.operators import EXPECTATIONS, ORDER_TERMS
from budsym.language.reading import ambiguities, calls, evaluations, events, laws, names, products
from budsym.language.reading.calculus import side_of_limit
from budsym.language.reading.conditions import Clause, condition_error
from budsym.language.reading.grammar import Factor, FormulaText, Grammar
from budsym.language.reading.lexer import tokenize
from budsym.language.reading.policy import REFUSING, Ambiguity, Policy
from budsym.language.reading.spacing import without_gaps
from budsym.language.reading.statements import split_statements
from budsym.language.reading.structures import structure
from budsym.language.reading.tokens import BRACKETS, NAMES, OPENERS, RELATIONS, Token, Vocabulary, is_latex
from budsym.language.terms import Number, Relation, Term

_SIZED_BAR = re.compile(r"\\[bB]igg?\s*(?:\||\\vert)")
_FENCES = {"|": "abs", "(|": "abs", "⌊": "floor", "⌈": "ceil"}


def parse(text: str, vocabulary: Vocabulary) -> list[Clause]:
    """The statements, or bare expressions, in the text of a claim. Whatever could be read in two ways is an error."""
    source = FormulaText(text, is_latex(text))
    rows = split_statements(without_gaps(tokenize(text, vocabulary), source.is_latex))
    if not rows:
        raise FormulaError("the formula is empty")
    parsers = (Parser(row, source, vocabulary, REFUSING, _numbers_of_claim(row, vocabulary)) for row in rows)
    return [clause for parser in parsers for clause in parser.clauses()]


def _numbers_of_claim(tokens: Sequence[Token], vocabulary: Vocabulary) -> set[str]:
    """The stems that name no function: those declared, and those that stand alone, as a bound variable does."""
    alone = {
        token.text
        for token, after in pairwise(tokens)
        if token.kind in NAMES and not after.is_sign(*BRACKETS, "_", "^", "'")
    }
    return {*vocabulary.operands, *CONSTANT_NAMES, letters.ARM_COUNT, *alone}


class Parser(Grammar):
    """Reads one row of tokens by recursive descent. `Grammar` says what each public rule reads."""

    def __init__(
        self,
        tokens: Sequence[Token],
        source: FormulaText,
        vocabulary: Vocabulary,
        policy: Policy,
        numbers: Set[str] = frozenset(),
    ) -> None:
        super().__init__(tokens, source, vocabulary, policy, numbers)
        self._has_law = any(token.is_sign("~") for token in tokens)
        self._may_take_factorial = False  # of the power that was read last
        self._barred: set[Term] = set()  # the terms that end in an evaluation bar

    # Statements

    def clauses(self) -> list[Clause]:
        """All the statements of the row, each with the sign that parts it from the one before."""
        found = [Clause(self._statement(), "row")]
        while isinstance(found[-1].term, Relation) and self.at(";", ",", "∩") and not self._at_decimal_comma():
            joint = ";" if self.take().text == ";" else ","
            while self.accept(",", "∩"):  # as in `, \text{ and }`
                pass
            found.append(Clause(self._statement(), joint))
        if self._at_decimal_comma():
            self.policy.settle(Ambiguity.DECIMAL_COMMA, self.peek().at)
        if found[1:] and not isinstance(found[-1].term, Relation) and self.at(","):  # as in `, x, y > 0`
            raise condition_error(found[-1].term.at)
        self.expect_end()
        return found

    def expect_end(self) -> None:
        if self.peek().kind != "end":
            raise self.unexpected("expected an operator or the end of the formula")

    def _at_decimal_comma(self) -> bool:
        after = self.peek(1)
        return self.at(",") and self.last.kind == after.kind == "number" and not after.spaced

    def _statement(self) -> Term:
        law = laws.law_statement(self) if self._has_law else None
        return law or self.chain()

    def chain(self, relations: tuple[str, ...] = RELATIONS) -> Term:
        first = self.peek()
        sides = [self.sum()]
        signs = []
        while self.at(*relations):
            signs.append(self._relation_sign())
            sides.append(self.sum())
        if not signs:
            return sides[0]
        if "->" in signs[1:-1]:
            self.policy.settle(Ambiguity.ARROW, first.at)
        return self.build(first, "chain", sides, " ".join(signs), sides[0].at)

    def _relation_sign(self) -> str:
        sign = self.take()
        if self._may_take_factorial and not sign.spaced and self.source.startswith("!=", sign.at):
            self.policy.settle(Ambiguity.FACTORIAL_OR_UNEQUAL, sign.at)
        if sign.text == "~":  # a law would have been read as one
            self.policy.settle(Ambiguity.TILDE, sign.at)
        return sign.text

    # Sums and products

    def sum(self) -> Term:
        first = self.peek()
        terms = [self.signed_term()]
        while self.at("+", "-"):
            terms.append(self.signed_term())
        if len(terms) == 1:
            return terms[0]
        if self.typeset_series:
            ambiguities.check_indices_after_sums(self, terms)
        if self._barred:
            ambiguities.check_reach_of_bars(self, terms, self._barred)
        return self.build(first, "add", terms, at=terms[0].at)

    def signed_term(self) -> Term:
        first = self.peek()
        minus_signs = 0
        while self.at("+", "-"):
            if self.take().text == "-":
                minus_signs += 1
        term = self.term()
        return self.build(first, "neg", [term]) if minus_signs % 2 else term

    def term(self, factors: Sequence[Factor] = ()) -> Term:
        factors = factors or self.factors()
        product = products.product(self, factors)
        if not self.at_evaluation_bar():
            return product
        evaluated = evaluations.evaluated(self, product, factors[0].first, self.take().at)
        self._barred.add(evaluated)
        return evaluated

    def factors(self, until: Callable[[], bool] | None = None) -> list[Factor]:
        depth, first = self.depth, self.peek()
        found = [Factor("", first.at, first, self.power(), self.bookmark())]
        while (self.at("*", "/") or self.starts_factor()) and not (until and until()):
            found.append(self._factor_after_sign() if self.at("*", "/") else self._adjacent_factor(found[-1]))
        self.depth = depth
        return found

    def _factor_after_sign(self) -> Factor:
        joint = self.take()
        if joint.text == "/":
            self.descend()  # each slash nests the quotient so far one level deeper
        first = self.peek(1 if self.at("+", "-") else 0)
        return Factor(joint.text, joint.at, first, self._signed_power(), self.bookmark())

    def _adjacent_factor(self, previous: Factor) -> Factor:
        """A factor with no sign between it and the previous one."""
        first = self.peek()
        products.check_start_of_factor(self, previous.term)
        is_bracketed = self.at(*BRACKETS) or (self.at("{") and self.peek(1).is_sign(*BRACKETS))
        base, power = self._base_and_power()
        factor = Factor("", first.at, first, power, self.bookmark())
        products.check_neighbours(self, previous, factor, base, is_bracketed)
        return factor

    # Powers

    def _signed_power(self) -> Term:
        first = self.peek()
        if self.accept("-"):
            return self.build(first, "neg", [self.power()])
        self.accept("+")
        return self.power()

    def power(self) -> Term:
        return self._base_and_power()[1]

    def _base_and_power(self) -> tuple[Term, Term]:
        """An atom, and the atom with its postfixes."""
        depth, first = self.depth, self.peek()
        self.descend()
        base = self.atom()
        is_evaluated = first.is_sign("[") and evaluations.has_ends(self, first, base)
        if is_evaluated:
            base = evaluations.evaluated(self, base, first, first.at)
        power = self.with_postfixes(base, first, is_raised=is_evaluated)
        if first.text in calls.PREFIXES and not names.is_name(base):
            self._may_take_factorial = False  # log(x)!=0 is an inequality
        self.depth = depth
        return base, power

    def with_postfixes(self, base: Term, first: Token, is_raised: bool = False) -> Term:
        term = base
        while self.at("^", "'", "_", "!") or (self.at("[") and names.name_of(term) in self.vocabulary.matrices):
            sign = self.take()
            self.descend()
            if sign.text == "'" or (sign.text == "^" and self._accept_transpose()):
                term = self.build(first, "transpose", [term], at=sign.at)
            elif sign.text == "^":
                if is_raised:
                    self.policy.settle(Ambiguity.TWO_EXPONENTS, sign.at)
                term = self.build(first, "pow", [term, self._exponent(term)], at=sign.at)
                is_raised = True
            elif sign.text == "!":
                if is_raised or self.at("!"):
                    self.policy.settle(Ambiguity.REACH_OF_FACTORIAL, sign.at)
                term = self.build(first, "call", [term], "factorial", sign.at)
            elif sign.text == "[":
                term = self.build(first, "index", [term, *self.items("]")], at=term.at)
            else:
                term = self.build(first, "index", [term, *self._numbers_of_entry(sign)], at=sign.at)
        self._may_take_factorial = not is_raised
        return term

    def _numbers_of_entry(self, sign: Token) -> list[Term]:
        """The subscripts of something that is not a name, as in (A B)_{1,2}."""
        indices = names.subscripts(self)
        if not all(isinstance(index, Number) and index.value.isdigit() for index in indices):
            raise FormulaError("a subscript goes on a name, or numbers an entry of a matrix", sign.at)
        return indices

    def _accept_transpose(self) -> bool:
        """Take the T or \\top that follows a ^, unless it is a declared name."""
        marks = [mark for mark in ("top", "T") if mark not in self.vocabulary.stems]
        return any(self.accept_run(mark) or self.accept_run("{", mark, "}") for mark in marks)

    def _exponent(self, base: Term) -> Term:
        """What follows a ^. LaTeX raises one token or group, and plain text a whole power."""
        token = self.peek()
        if self.at("{"):
            return self.superscript(base)
        if self.latex and token.kind == "number":
            if len(token.text) > 1:
                self.policy.settle(Ambiguity.DIGITS_IN_EXPONENT, token.at, digits=token.text)
            return self.atom()
        if self.latex and self._at_lone_letter():
            return self.argument()
        exponent = self._signed_power()
        if self.last.is_sign("!"):
            self.policy.settle(Ambiguity.FACTORIAL_IN_EXPONENT, self.last.at)
        letter_touches = self.peek().kind in NAMES and not self.peek().spaced and self.last.kind != "sign"
        if letter_touches and self.starts_factor() and (not self.latex or token.is_sign("-")):
            self.policy.settle(Ambiguity.REACH_OF_EXPONENT, self.peek().at)
        return exponent

    def _at_lone_letter(self) -> bool:
        """Whether a letter comes next that starts no call and has no postfix of its own."""
        token, after = self.peek(), self.peek(1)
        if token.kind not in NAMES or after.is_sign("_", "^", "'", "!"):
            return False
        if after.is_sign("(") and (token.text == "Gamma" or any(part.is_sign(",") for part in self.level(2).values())):
            return False
        if token.text in self.vocabulary.matrices:
            return not after.is_sign("[")
        is_plain_operator = token.text in (*EXPECTATIONS, *ORDER_TERMS) and len(token.text) == 1 and not token.font
        if is_plain_operator and not after.is_sign("["):  # p^E (1 - p) is a product
            return True
        return token.text not in self.vocabulary.functions

    def superscript(self, base: Term) -> Term:
        opener = self.peek(1)
        is_bracketed = self.at("{") and opener.is_sign(*BRACKETS)
        exponent = self.argument()
        if is_bracketed:
            ambiguities.check_bracketed_exponent(self, base, exponent, opener)
        return exponent

    # Atoms and brackets

    def atom(self) -> Term:
        token = self.peek()
        if token.kind == "number":
            indicator = events.operator_ahead(self) if token.text == "1" else None
            return indicator or self.build(self.take(), "number", value=token.text)
        if token.kind in NAMES:
            return calls.name_or_call(self)
        if token.kind == "command":
            return structure(self)
        if self.at(*_FENCES):
            return self._fenced()
        if self.at("["):
            return self._square_bracket()
        if calls.at_choose(self):
            return self.attempt(lambda _: self._invisible_group()) or calls.unread_call(self, token, "", [])
        if self.at("{") and self.latex:
            return self._invisible_group()
        if self.at("\\{") and self.peek(1).kind in NAMES and self.peek(2).text == "\\}":
            self.policy.settle(Ambiguity.CURLY_BRACKETS, token.at)
        if self.accept(*OPENERS):
            return self.enclosed(OPENERS[token.text])
        raise self.unexpected("expected a number, a name or a bracket")

    def _fenced(self) -> Term:
        """An absolute value, a floor or a ceiling."""
        opener = self.take()
        inside = self.enclosed(OPENERS.get(opener.text, "|"))
        if opener.text == "|" and self._may_have_opened_a_bar():
            self.policy.settle(Ambiguity.NESTED_BARS, opener.at)
        return self.build_call(opener, _FENCES[opener.text], inside)

    def _may_have_opened_a_bar(self) -> bool:
        """Whether the bar last taken may open and not close, as the second bar of |2|x| - 1| does.

        It may if a factor follows it, and the next bar follows a factor.
        """
        if self.peek().kind == "end" or (self.peek().kind == "sign" and self.peek().text not in OPENERS):
            return False
        next_bar = 0
        while not (self.peek(next_bar).kind == "end" or self.peek(next_bar).is_sign("|", *RELATIONS)):
            next_bar += 1
        before = self.peek(next_bar - 1)
        ends_factor = before.kind != "command" and (before.kind != "sign" or before.text in OPENERS.values())
        if not (self.peek(next_bar).is_sign("|") and ends_factor):
            return False
        is_one_term = not any(self.peek(offset).is_sign("+", "-") for offset in range(next_bar))
        return is_one_term or self.peek(next_bar + 1).is_sign("+", "-") or bool(_SIZED_BAR.search(self.source))

    def _square_bracket(self) -> Term:
        """[a] is a, [a, b] a row, and [[a, b], [c, d]] a matrix."""
        opener = self.take()
        items = self.items("]", "row")
        if len(items) == 1:
            return items[0]
        if all(item.kind == "matrix" and len(item.args) == 1 for item in items):
            return self.build(opener, "matrix", [item.args[0] for item in items])
        return self.build(opener, "matrix", [self.build(opener, "row", items)])

    def _invisible_group(self) -> Term:
        """What braces hold. They don't print, so they may not change what a reader of the printed formula sees."""
        before, opener = self.last, self.peek()
        if self.peek(1).kind in (*NAMES, "command") and self.peek(2).text == "}":  # {x}_i is x_i
            self.rewrite(3, [replace(self.peek(1), at=opener.at, end=self.peek(2).end)])
            return self.atom()
        self.take()
        inner = self.enclosed("}")
        starts_term = before is opener or before.is_sign(*RELATIONS, *OPENERS, "+", ",")
        is_operand = self.starts_factor() or self.at("*", "/") or not starts_term
        binds_tightly = self.at("^", "!", "'") or before.text == "/"
        is_sum = inner.kind in ("add", "neg")
        is_product = inner.kind in ("mul", "pow") or (inner.kind == "div" and self.source.startswith("/", inner.at))
        if (is_sum and is_operand) or ((is_sum or is_product) and binds_tightly):
            self.policy.settle(Ambiguity.INVISIBLE_BRACES, opener.at)
        return inner

    def argument(self) -> Term:
        if self.accept("{"):
            return self.enclosed("}")
        token = self.peek()
        if token.kind in NAMES:
            return names.lone_name(self)
        if token.kind != "number" or not token.text.isdigit():
            raise self.unexpected("expected an argument in braces")
        if len(token.text) > 1:
            if self.last.text not in ("frac", "}"):
                self.policy.settle(Ambiguity.DIGITS_IN_ARGUMENT, token.at)
            self.rewrite(1, _first_digit_and_rest(token))
        return self.build(self.take(), "number", value=token.text[0])

    def enclosed(self, closer: str) -> Term:
        opener = self.last
        with self.within(closer):
            first = self.peek()
            inside = self.sum()
            if closer == "}" and self.at_command("choose"):
                self.take()
                return self.build(first, "call", [inside, self.sum()], "binomial", opener.at)
            self._check_end_of_round_bracket(opener)
        return inside

    def items(self, closer: str, function: str = "") -> list[Term]:
        opener = self.last
        # A user's function may part its parameters from its variable, as in f(x; a).
        separators = (",",) if function in ("", "row") or function in BY_NAME else (",", ";")
        commas = []
        with self.within(closer):
            items = [self.sum()]
            while self.at(*separators):
                commas.append((self.last, self.peek(1)))
                self.take()
                items.append(self.sum())
            ambiguities.check_commas(self, commas, function)
            if function == "limit" and len(items) == 3 and self.peek().kind == "side":
                items.append(side_of_limit(self.take().text))
            self._check_end_of_round_bracket(opener)
        return items

    def _check_end_of_round_bracket(self, opener: Token) -> None:
        """Give a plainer error than "expected )" for a list or a relation."""
        if opener.is_sign("(") and self.at(","):
            raise FormulaError("these brackets hold a list, but follow no function that budsym knows", opener.at)
        if opener.is_sign("(") and self.at(*RELATIONS):
            raise condition_error(opener.at, "a relation in brackets")


def _first_digit_and_rest(token: Token) -> list[Token]:
    """The two arguments in the 12 of \\frac12."""
    if token.end - token.at != len(token.text):  # it comes from a macro, whose place both digits share
        return [replace(token, text=token.text[0]), replace(token, text=token.text[1:])]
    return [replace(token, text=token.text[0], end=token.at + 1), replace(token, text=token.text[1:], at=token.at + 1)]
