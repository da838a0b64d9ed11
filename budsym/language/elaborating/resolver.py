"""The step that ties each name in a term to its declaration.

On the way it works out subscripts such as 1 - a, and writes out sums that have few terms. What comes out has no
`indexed` or `applied` parts: each name is a `Symbol` with its sort, an `element` of a sequence or a matrix's entry.
"""

import re
from collections.abc import Mapping, Sequence
from itertools import chain, count

from budsym.algebra.functions import BY_NAME
from budsym.language import letters
from budsym.language.alphabet import CONSTANT_NAMES
from budsym.language.elaborating import dots
from budsym.language.elaborating.namespace import Namespace
from budsym.language.errors import FormulaError
from budsym.language.reading.calls import head_and_arguments
from budsym.language.reading.names import from_spelling, is_name, name_as_typed, name_of, spelling_of_subscript
from budsym.language.reading.policy import Ambiguity
from budsym.language.reading.r_functions import R_FUNCTIONS, written_out
from budsym.language.structure import shown
from budsym.language.terms import (
    Apply,
    Bind,
    Extent,
    Number,
    Relation,
    Sort,
    Symbol,
    Term,
    call,
    entry,
    indefinite_integrals,
    squared_name,
    term_of,
)
from budsym.support.errors import suggestion
from budsym.support.names import Name, pieces_of, split_name, with_number_lowered

# For each bound variable: its value, if it is the index of a sum that is being written out, and else its sort.
Bindings = Mapping[str, int | Sort]

_BIND_NEW_NAMES = ("limit", "integrate", "bracket")  # their variable need not be declared
_SCALARS_WHEN_TYPESET = ("Gamma", "Sigma")  # with no accent, Γ and Σ are the first entries of the model's matrices
_MAX_TERMS_OF_A_SUM = 1_000
_MAX_PARTS = 100_000
_MAX_INDEX_DIGITS = 6


class Resolver:
    """Resolves one statement for one arm. `text` is what it was read from, if anything, and serves for messages.

    Given a list for `missing`, it notes unknown names there, and they are no error.
    """

    def __init__(self, names: Namespace, text: str, arm: int, missing: list[str] | None = None) -> None:
        self._names = names
        self._text = text
        self._arm = arm
        self._missing = missing
        self._parts = 0  # how many have been resolved
        self._integrated: Term | None = None  # the variable of the statement's indefinite integrals
        self.used_arm = False  # whether the result depends on the arm

    def resolve(self, term: Term, bound: Bindings) -> Term:
        self._parts += 1
        self._require_room(0, term)
        if isinstance(term, Relation) and (integrals := indefinite_integrals(term)):
            self._integrated = integrals[0].variable
        if isinstance(term, Relation) and "~=" in term.signs:
            term = term.map(_as_one_number)
        if is_name(term):
            return _in_place_of(term, self._constant_of_integration(term, bound) or self._name(term, bound))
        if term.kind == "call":
            return self._call(term, bound)
        if term.kind == "applied":
            return self._unknown_call(term, bound)
        if term.kind == "element":
            return _in_place_of(term, self._element(term, bound))
        if term.kind in ("given", "run"):
            return self._conditions(term, bound)
        if term.kind in ("add", "mul") and any(map(dots.is_dots, term.args)):
            return self._with_dots(term, bound)
        if term.kind == "dots":
            raise Ambiguity.DOTS.error(term.at)
        if term.kind == "several":
            raise FormulaError("this may be a joint law or the law of each; state one variable's law", term.at)
        if term.kind == "index" and term.args[0].kind == "letter":  # in Γ[1,3] the Γ is the whole matrix
            term = term.replace(args=(term.args[0].replace(kind="name"), *term.args[1:]))
        return self._each_argument(term, bound)

    def _each_argument(self, term: Term, bound: Bindings) -> Term:
        return term.map(lambda argument: self.resolve(argument, bound))

    def _require_room(self, more: int, term: Term) -> None:
        if self._parts + more > _MAX_PARTS:
            raise FormulaError(f"the formula expands past the limit of {_MAX_PARTS:,} parts", term.at)

    # Names

    def _symbol(self, name: str) -> Term:
        return Symbol(name, sort=self._names.sorts.get(name))

    def _name(self, term: Term, bound: Bindings) -> Term:
        """The meaning of a name, with or without subscripts."""
        spelling = name_of(term)
        if spelling in bound:
            binding = bound[spelling]
            return _signed(binding) if isinstance(binding, int) else Symbol(spelling, sort=binding)
        if term.kind == "indexed":
            return self._indexed(term, bound)
        if term.kind == "letter" and spelling in _SCALARS_WHEN_TYPESET:
            return entry(spelling, 1, 1)
        if name := self._names.lookup(spelling):
            return self._symbol(name)
        if split_name(spelling).subscripts:  # only a term that was never text has such a symbol
            return self._indexed(from_spelling(spelling, term.at), bound)
        if name := self._names.lookup(with_number_lowered(spelling)):
            return self._symbol(name)
        if spelling in CONSTANT_NAMES and spelling not in self._names.absent:
            return Symbol(spelling)
        if spelling == letters.ARM_COUNT and self._names.arms:
            return Number(self._names.arms)
        return self._unknown(term, spelling, spelling)

    def _constant_of_integration(self, term: Term, bound: Bindings) -> Term | None:
        """An undeclared C beside an indefinite integral, as the integral of zero."""
        if self._integrated is None or not isinstance(term, Symbol) or term.value not in letters.INTEGRATION_CONSTANTS:
            return None
        if term.value in bound or term.value in self._names.vocabulary.names:
            return None
        return call("integrate", Number(0), self._name(self._integrated, bound))

    def _indexed(self, term: Term, bound: Bindings) -> Term:
        """The meaning of a name with subscripts: a declared name, a matrix's entry or an element of a sequence."""
        written = name_of(term)
        indices = _with_bound_letters_apart(term.args, bound)
        varies = _mentions(indices, bound)
        if not varies and (name := self._names.lookup(written)):  # under a sum over i, x_i is not the declared x_i
            return self._symbol(name)
        evaluated = self._evaluated_name(term.value, indices, bound)
        if evaluated and (found := self._declared(evaluated) or self._entry(evaluated)):
            return found
        if term.value in self._names.sequences and len(indices) == 1:
            return self._element(term.replace(kind="element", args=indices), bound)
        if varies and self._missing is None and self._names.lookup(written):
            raise FormulaError(
                f"{written} is declared as one number, so it cannot vary with an index; "
                "a sequence has one index, as in x_i",
                term.at,
            )
        is_sequence = (varies and len(indices) == 1) or not written
        needed = letters.general_term(term.value) if is_sequence else name_as_typed(term, self._text)
        return self._unknown(term, str(evaluated or written), needed)

    def _evaluated_name(self, stem: str, indices: Sequence[Term], bound: Bindings) -> Name | None:
        """The name with its whole-number indices worked out; None if one varies, or can be in no name."""
        subscripts = []
        for index in indices:
            value = self._whole(index, bound)
            if value is None and _mentions([index], bound):
                return None
            subscripts.append(spelling_of_subscript(index) if value is None else str(value))
        return Name(stem, tuple(subscripts)) if all(subscripts) else None

    def _declared(self, name: Name) -> Term | None:
        found = self._names.lookup(str(name))
        return self._symbol(found) if found else None

    def _entry(self, name: Name) -> Term | None:
        """The entry of a matrix that the last one or two subscripts number, as in Gamma_1_3 and Gamma_13."""
        numbers = name.subscripts[-2:] if all(map(str.isdigit, name.subscripts[-2:])) else name.subscripts[-1:]
        matrix = self._names.lookup(str(Name(name.stem, name.subscripts[: -len(numbers)])))
        if not name.last.isdigit() or not matrix or not self._names.is_matrix(matrix):
            return None
        if str(Name(matrix, ("0", "0"))) in self._names.values:  # its subscripts are arms, which count from 0
            return None
        shape = self._names.values[matrix].shape
        is_run_together = len(numbers) == 1 and len(name.last) == 2 and 1 < min(shape) <= max(shape) < 10
        return entry(matrix, *map(int, name.last if is_run_together else numbers))

    def _element(self, term: Term, bound: Bindings) -> Term:
        """An element of a sequence. A name that is declared by itself, as x_1 may be beside x_i, stays that name."""
        evaluated = self._evaluated_name(term.value, term.args, bound)
        if evaluated and (declared := self._declared(evaluated)):
            return declared
        index = term.args[0]
        value = self._whole(index, bound)
        return term.replace(args=[self.resolve(index, bound) if value is None else _in_place_of(index, _signed(value))])

    def _whole(self, index: Term, bound: Bindings) -> int | None:
        """The value of an index such as 1, i, 1 - a or K - 1, if it is known."""
        if isinstance(index, Number):
            return int(index.value) if index.value.isdigit() and len(index.value) <= _MAX_INDEX_DIGITS else None
        if isinstance(index, Symbol):
            return self._value_of_letter(index.value, bound)
        if index.kind not in ("add", "neg"):
            return None
        total = 0
        for part in index.args:
            if (value := self._whole(part, bound)) is None:
                return None
            total += value
        return -total if index.kind == "neg" else total

    def _value_of_letter(self, letter: str, bound: Bindings) -> int | None:
        if letter in bound:
            binding = bound[letter]
            return binding if isinstance(binding, int) else None
        if not self._names.arms or letter in self._names.values:
            return None
        if letter == letters.ARM_INDEX:
            self.used_arm = True
            return self._arm
        return self._names.arms if letter == letters.ARM_COUNT else None

    def _unknown(self, term: Term, evaluated: str, needed: str) -> Term:
        """Refuse a name that the scope lacks; or if such names are being listed, note that `needed` is one."""
        if evaluated in self._names.absent:
            raise FormulaError(self._names.absent[evaluated], term.at)
        spelling = name_as_typed(term, self._text) or shown(term)
        if self._missing is not None:
            self._missing.append(needed)
            return Symbol(spelling)
        if spelling in self._names.functions:
            raise FormulaError(
                f"{spelling} is an operator, unless it is declared; give its argument in brackets", term.at
            )
        word, at = self._whole_word(term) or (spelling, term.at)
        hint = suggestion(word, [*self._names.values, *self._names.functions])
        raise FormulaError(f"unknown name {word}{hint or '; it has not been declared'}", at)

    def _whole_word(self, term: Term) -> tuple[str, int] | None:
        """The word that LaTeX has split into letters, of which the term is one, and where it starts."""
        before = re.search(r"(?<![\\A-Za-z])[A-Za-z]*$", self._text[max(term.at - 40, 0) : term.at])
        after = re.match(r"[A-Za-z]\w*", self._text[term.at :])
        if before and after and len(term.value) == 1 and (before[0] or after[0][1:2].isalpha()):
            return before[0] + after[0], term.at - len(before[0])
        return None

    # Calls

    def _call(self, term: Term, bound: Bindings) -> Term:
        if term.value in ("sum", "product"):
            return self._series(term, bound)
        if alias := self._aliased_call(term, bound):
            return _in_place_of(term, self._symbol(alias))
        if term.value in R_FUNCTIONS and term.value not in self._names.functions:
            return written_out(self._each_argument(term, bound), {*self._names.values, *bound})
        self._require_function(term)
        if isinstance(term, Bind) and term.value in _BIND_NEW_NAMES:
            variable = name_of(term.variable)
            if variable in bound or not self._names.lookup(variable):
                inner = {**bound, variable: Sort()}
                inside = [self.resolve(term.body, inner), self.resolve(term.variable, inner)]
                return term.replace(args=[*inside, *(self.resolve(end, bound) for end in term.ends)])
        return self._each_argument(term, bound)

    def _aliased_call(self, term: Term, bound: Bindings) -> str | None:
        """The name for which the whole call is an alias, as V(theta_1) may be."""
        argument = term.args[0]
        if len(term.args) > 1 or not (is_name(argument) or isinstance(argument, Number)):
            return None
        if alias := self._names.aliases.get(f"{term.value}({spelling_of_subscript(argument)})"):
            return alias
        if argument.kind == "indexed":
            evaluated: object = self._evaluated_name(argument.value, argument.args, bound)
        else:
            evaluated = self._whole(argument, bound)
        return None if evaluated is None else self._names.aliases.get(f"{term.value}({evaluated})")

    def _require_function(self, term: Term) -> None:
        without_primes = term.value.rstrip("'")
        if (without_primes if without_primes in BY_NAME else term.value) in self._names.functions:
            return
        forms = [alias for alias in self._names.aliases if alias.startswith(f"{term.value}(")]
        where = f"can only be used as in {forms[0]}" if forms else "cannot be used here"
        raise FormulaError(f"{term.value} {where}", term.at)

    def _unknown_call(self, term: Term, bound: Bindings) -> Term:
        """Refuse the call of a function that has no definition, as an unknown name."""
        head, arguments = head_and_arguments(term)
        if self._missing is None and len(arguments) > 1:
            hint = suggestion(shown(head), self._names.functions)
            raise FormulaError(f"these brackets hold a list, but follow no function that budsym knows{hint}", term.at)
        self.resolve(head, bound)
        if self._missing is None:  # the name is known after all, as a number
            raise Ambiguity.FUNCTION_OR_FACTOR.error(term.at, name=shown(head))
        return term.replace(args=[self.resolve(argument, bound) for argument in arguments])

    def _conditions(self, term: Term, bound: Bindings) -> Term:
        """What is given after a bar, or a run of variables there."""
        term = self._each_argument(term, bound)
        if self._missing is not None:
            return term
        if term.kind == "run" and {(end.kind, end.value) for end in term.args} != {("element", term.args[0].value)}:
            raise FormulaError("dots here run along a sequence, which is declared as in x_i", term.at)
        for item in term.args:
            if item.kind not in ("name", "element", "chain", "run") and not squared_name(item):
                raise FormulaError("what is given must be a variable, or an event such as Y = y", item.at)
        return term

    # Sums and products

    def _series(self, term: Term, bound: Bindings) -> Term:
        """A sum or a product, written out if its limits are numbers and its terms are few."""
        if not isinstance(term, Bind) or len(term.ends) != 2 or not name_of(term.variable):
            raise FormulaError(f"write it as {term.value}(f, k, from, to), where k is a name", term.at)
        low, high = (self._whole(end, bound) for end in term.ends)
        if low is not None and high is not None and 0 <= high - low < _MAX_TERMS_OF_A_SUM:
            return self._written_out(term, range(low, high + 1), bound)
        if term.value not in self._names.functions:
            raise FormulaError(
                f"a {term.value} needs whole-number limits and 1 to {_MAX_TERMS_OF_A_SUM} terms here", term.at
            )
        first, last = (self.resolve(end, bound) for end in term.ends)
        whole_numbers = Extent(first, last, closed_low=True, closed_high=last != Symbol("oo"), whole=True)
        inner = {**bound, name_of(term.variable): Sort(extent=whole_numbers)}
        return term.replace(args=[self.resolve(term.body, inner), self.resolve(term.variable, inner), first, last])

    def _written_out(self, series: Bind, values: range, bound: Bindings) -> Term:
        before = self._parts
        terms = [self._term_of_series(series, values[0], bound)]
        self._require_room((self._parts - before) * (len(values) - 1), series)  # before all that work is done
        terms += [self._term_of_series(series, value, bound) for value in values[1:]]
        if len(terms) == 1:
            return terms[0]
        return term_of("add" if series.value == "sum" else "mul", tuple(terms), at=series.at, span=series.span)

    def _term_of_series(self, series: Bind, value: int, bound: Bindings) -> Term:
        """The body at one value of the index. An index that is a known symbol takes it inside defined names too."""
        names, index = self._names, name_of(series.variable)
        term = self.resolve(series.body, {**bound, index: value})
        symbol = names.lookup(index)
        if symbol is None:
            return term
        if symbol in term.names():
            raise FormulaError(f"the index {index} is also the symbol {symbol}; use another letter", series.variable.at)
        has_defined_name = any(not names.is_free(name) for name in term.names() if name in names.values)
        if has_defined_name and names.is_free(symbol) and "subs" in names.functions:
            variable = _in_place_of(series.variable, self._symbol(symbol))
            return call("subs", term, variable, _signed(value), at=series.body.at)
        return term

    def _with_dots(self, term: Term, bound: Bindings) -> Term:
        """A sum or a product that is written with dots, as one with an index."""
        place = next(place for place, part in enumerate(term.args) if dots.is_dots(part))
        gap = term.args[place]
        noted = len(self._missing or ())
        before = [self.resolve(part, bound) for part in term.args[:place]]
        after = [self.resolve(part, bound) for part in term.args[place + 1 :]]
        if self._missing is not None:
            self._missing[noted:] = map(_as_general_term, self._missing[noted:])
            return term
        if gap.kind == "neg" and not any(part.kind == "neg" for part in (*before, *after)):
            raise Ambiguity.DOTS.error(gap.at)
        index = self._new_index([*before, *after], bound)
        series = dots.series("sum" if term.kind == "add" else "product", before, after, index, gap.at)
        return self._series(series.replace(span=term.span), bound)

    def _new_index(self, terms: Sequence[Term], bound: Bindings) -> str:
        """A letter that means nothing yet, and that is no subscript in the terms."""
        used = {*bound, *self._names.vocabulary.names, *self._names.functions}
        for stem, subscripts in (split_name(name) for term in terms for name in term.names()):
            used.update([stem, *subscripts])
        candidates = chain(letters.NEW_INDICES, (f"i{number}" for number in count(1)))
        return next(name for name in candidates if name not in used)


def _in_place_of(written: Term, meaning: Term) -> Term:
    """The meaning of a term, at that term's place in the source."""
    if isinstance(meaning, Symbol):
        return Symbol(meaning.value, written.at, written.span, meaning.sort)
    return meaning.replace(at=written.at, span=written.span)


def _mentions(indices: Sequence[Term], bound: Bindings) -> bool:
    return bool(bound) and any(name_of(part) in bound for index in indices for part in index.walk())


def _with_bound_letters_apart(subscripts: Sequence[Term], bound: Bindings) -> list[Term]:
    """The subscripts, with the ij of Y_ij as two indices where a sum binds one of them."""
    indices: list[Term] = []
    for subscript in subscripts:
        text = subscript.value if isinstance(subscript, Symbol) and subscript.value not in bound else ""
        if any(each in bound for each in text) and all(each in letters.INDICES or each.isdigit() for each in text):
            indices += [term_of("number" if each.isdigit() else "name", (), each, subscript.at) for each in text]
        else:
            indices.append(subscript)
    return indices


def _as_general_term(name: str) -> str:
    """The x_i for an x_1, x_n or x_{n-1} that stands beside dots."""
    stem, *subscripts = pieces_of(name)
    return letters.general_term(stem) if subscripts else name


def _signed(value: int) -> Term:
    return Number(value) if value >= 0 else Apply("neg", (Number(-value),))


def _as_one_number(side: Term) -> Term:
    """4.5 × 10^{-5} as one number, whose printed digits are what ≈ compares with."""
    if side.kind == "neg":
        return side.map(_as_one_number)
    if side.kind != "mul" or [part.kind for part in side.args] != ["number", "pow"]:
        return side
    digits = side.args[0].value
    ten, power = side.args[1].args
    size = power.args[0] if power.kind == "neg" else power
    if ten != Number(10) or "e" in digits.lower() or not isinstance(size, Number) or not size.value.isdigit():
        return side
    return Number(f"{digits}e{'-0' if power.kind == 'neg' else ''}{size.value}", side.at, side.span)
