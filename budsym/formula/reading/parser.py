"""Tokens to trees. Whatever could be read in two ways is an error."""

import re
from dataclasses import replace

from budsym.algebra.functions import CATALOGUE
from budsym.formula.reading.lexer import Token, Vocabulary, is_latex, tokenize
from budsym.formula.reading.statements import OPENERS, RELATIONS, split_statements
from budsym.formula.tree import FormulaError, Node, number

MAX_NESTING = 60
_NAMES = ("word", "letter")
_PREFIX_FUNCTIONS = ("det", *(function.name for function in CATALOGUE if function.commands and function.arguments == 1))


def parse(text: str, vocabulary: Vocabulary) -> list[Node]:
    """The statements, or bare expressions, in the text."""
    statements = split_statements(tokenize(text, vocabulary))
    if not statements:
        raise FormulaError("the formula is empty")
    latex = is_latex(text)
    return [tree for tokens in statements for tree in _Parser(tokens, vocabulary, latex).statements()]


class _Parser:
    def __init__(self, tokens: list[Token], vocabulary: Vocabulary, latex: bool) -> None:
        self._ahead = tokens[::-1]
        self._last = tokens[0]
        self._vocabulary, self._latex = vocabulary, latex
        self._depth = 0
        self._in_bars = self._in_integral = False

    def _peek(self, offset: int = 0) -> Token:
        return self._ahead[max(len(self._ahead) - 1 - offset, 0)]

    def _at(self, *texts: str) -> bool:
        return self._peek().kind == "sign" and self._peek().text in texts

    def _take(self) -> Token:
        self._last = self._ahead.pop() if len(self._ahead) > 1 else self._ahead[0]
        return self._last

    def _accept(self, *texts: str) -> bool:
        return self._at(*texts) and bool(self._take())

    def _expect(self, text: str) -> None:
        if not self._accept(text):
            raise self._unexpected(f"expected {text.strip('(')[:1] if '|' in text else text}")

    def _unexpected(self, wanted: str) -> FormulaError:
        token = self._peek()
        found = "the end of the formula" if token.kind == "end" else repr(token.text)
        return FormulaError(f"{wanted}, but found {found}", token.at)

    def _descend(self) -> None:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise FormulaError(f"the formula is nested deeper than the limit of {MAX_NESTING}", self._peek().at)

    def statements(self) -> list[Node]:
        trees = [self._chain()]
        while trees[-1].kind == "chain" and self._at(";", ",") and not self._is_decimal_comma():
            self._take()
            trees.append(self._chain())
        if self._is_decimal_comma():
            raise FormulaError("a comma inside a number; write 0.5 and 1000", self._peek().at)
        if self._peek().kind != "end":
            raise self._unexpected("expected an operator or the end of the formula")
        return trees

    def _is_decimal_comma(self) -> bool:
        after = self._peek(1)
        return self._at(",") and self._last.kind == after.kind == "number" and not after.spaced

    def _chain(self) -> Node:
        sides, signs = [self._sum()], []
        while self._at(*RELATIONS):
            signs.append(self._take().text)
            sides.append(self._sum())
        return Node("chain", tuple(sides), " ".join(signs), sides[0].at) if signs else sides[0]

    def _sum(self) -> Node:
        terms = [self._signed_term()]
        while self._at("+", "-"):
            terms.append(self._signed_term())
        return terms[0] if len(terms) == 1 else Node("add", tuple(terms), at=terms[0].at)

    def _signed_term(self) -> Node:
        at, negative = self._peek().at, False
        while self._at("+", "-"):
            negative ^= self._take().text == "-"
        term = self._term()
        return Node("neg", (term,), at=at) if negative else term

    def _term(self) -> Node:
        factors, divided, depth = [self._power()], False, self._depth
        while True:
            at = self._peek().at
            if self._accept("*"):
                factors.append(self._signed_power())
                divided = False
            elif self._accept("/"):
                self._descend()
                factors, divided = [Node("div", (_product(factors), self._signed_power()), at=at)], True
            elif not self._starts_factor():
                self._depth = depth
                return _product(factors)
            elif divided:
                raise FormulaError("a/bc may mean a/(b*c) or (a/b)*c; add brackets", at)
            else:
                factors.append(self._adjacent_factor(factors[-1]))

    def _adjacent_factor(self, previous: Node) -> Node:
        token = self._peek()
        after_group = self._last.kind == "sign" and self._latex
        if token.kind == "number" and not after_group:
            raise FormulaError("a number right after a number or name; put *, ^ or _ between them", token.at)
        factor = self._power()
        whole_numbers = (previous, *factor.args)
        if token.text == "frac" and factor.kind == "div" and all(part.kind == "number" for part in whole_numbers):
            raise FormulaError("this may be a mixed number or a product; put + or \\cdot before it", token.at)
        return factor

    def _starts_factor(self) -> bool:
        token = self._peek()
        if token.kind == "sign":
            return token.text in OPENERS or (token.text == "|" and not self._in_bars)
        if self._in_integral and token.text == "d" and self._peek(1).kind in _NAMES:
            return False
        return token.kind != "end" and not (token.kind == "command" and token.text == "end")

    def _signed_power(self) -> Node:
        at = self._peek().at
        if self._at("+", "-") and self._take().text == "-":
            return Node("neg", (self._power(),), at=at)
        return self._power()

    def _power(self) -> Node:
        depth = self._depth
        self._descend()
        node, raised = self._atom(), False
        while self._at("^", "'", "_", "!") or (self._at("[") and node.value in self._vocabulary.matrices):
            token = self._take()
            self._descend()
            if token.text == "^" and self._accept_transpose():
                node = Node("transpose", (node,), at=token.at)
            elif token.text == "^":
                if raised:
                    raise FormulaError("two exponents in a row; add brackets", token.at)
                node, raised = Node("pow", (node, self._exponent()), at=token.at), True
            elif token.text == "'":
                node = Node("transpose", (node,), at=token.at)
            elif token.text == "!":
                if raised or self._at("!"):
                    raise FormulaError("it is unclear what ! applies to; add brackets", token.at)
                node = Node("call", (node,), "factorial", token.at)
            elif token.text == "[":
                node = Node("index", (node, *self._list("]")), at=node.at)
            else:
                indices = self._subscripts()
                if not all(index.isdigit() for index in indices):
                    raise FormulaError("a subscript goes on a name, or numbers an entry of a matrix", token.at)
                node = Node("index", (node, *map(number, indices)), at=token.at)
        self._depth = depth
        return node

    def _accept_transpose(self) -> bool:
        texts = [self._peek(offset).text for offset in range(3)]
        marks = {"top", "T"} - self._vocabulary.stems
        count = 1 if texts[0] in marks else 3 if texts[::2] == ["{", "}"] and texts[1] in marks else 0
        for _ in range(count):
            self._take()
        return bool(count)

    def _exponent(self) -> Node:
        if self._accept("{"):
            return self._enclosed("}")
        token = self._peek()
        if self._latex and token.kind == "number":
            if len(token.text) > 1:
                raise FormulaError(f"LaTeX raises only the first digit; write ^{{{token.text}}}", token.at)
            return self._atom()
        exponent = self._signed_power()
        adjacent = self._starts_factor() and not self._peek().spaced
        if adjacent and not self._latex and self._last.kind != "sign" and self._peek().kind in _NAMES:
            raise FormulaError("x^2h may mean x^(2*h) or (x^2)*h; add brackets", self._peek().at)
        return exponent

    def _enclosed(self, closer: str) -> Node:
        return self._inside(closer, many=False)[0]

    def _list(self, closer: str) -> list[Node]:
        return self._inside(closer, many=True)

    def _inside(self, closer: str, many: bool) -> list[Node]:
        outer = self._in_bars, self._in_integral
        self._in_bars, self._in_integral = closer == "|", False
        items = [self._sum()]
        while many and self._accept(","):
            items.append(self._sum())
        self._expect(closer)
        self._in_bars, self._in_integral = outer
        return items

    def _atom(self) -> Node:
        token = self._peek()
        if token.kind == "number":
            return Node("number", value=self._take().text, at=token.at)
        if token.kind in _NAMES:
            return self._name()
        if token.kind == "command":
            return self._structure(self._take())
        if self._accept("|", "(|"):
            return Node("call", (self._enclosed("|" if token.text == "|" else "|)"),), "abs", token.at)
        if self._accept("["):
            return _bracketed(self._list("]"), token.at)
        if self._at("{") and self._latex:
            return self._invisible_group()
        if self._accept(*OPENERS):
            return self._enclosed(OPENERS[token.text])
        raise self._unexpected("expected a number, a name or a bracket")

    def _invisible_group(self) -> Node:
        """Braces don't print, so they may not change what a reader of the printed formula would see."""
        before, opener = self._last, self._take()
        if self._peek().kind in _NAMES and self._peek(1).text == "}":
            letter = self._take()
            self._take()
            self._ahead.append(letter)
            return self._name()
        inner = self._enclosed("}")
        first = before is opener or (before.kind == "sign" and before.text in (*RELATIONS, *OPENERS, "+", ","))
        binds = self._starts_factor() or self._at("*", "/") or not first
        loose = inner.kind in ("add", "neg") and binds
        tight = (self._at("^", "!", "'") or before.text == "/") and inner.kind in ("add", "neg", "mul", "pow")
        if loose or tight:
            raise FormulaError("braces don't print as brackets; use ( ) if this is one piece", opener.at)
        return inner

    def _name(self) -> Node:
        token = self._take()
        functions, text, exponent = self._vocabulary.functions, token.text, None
        if text == "z" and text in functions and self._accept("_"):
            return Node("call", (self._argument(),), "z", token.at)
        while self._at("_", "^") and not (text.endswith("'") and self._at("^")):
            if self._accept("_"):
                text = "_".join([text, *self._subscripts()])
            elif exponent is None and self._subscript_follows_exponent():
                self._take()
                exponent = self._argument()
            else:
                break
        while self._at("'") and text + "'" in functions:
            text += self._take().text
        if [self._peek(offset).text for offset in range(5)] == ["(", "W", "_", "t", ")"]:
            del self._ahead[-5:]  # the paper writes functions of the state as k_a(W_t)
        if exponent is None and text in functions:
            return self._call(text, token)
        node = Node("letter" if token.kind == "letter" else "name", value=text, at=token.at)
        if exponent is not None and self._at("^"):
            raise FormulaError("two exponents in a row; add brackets", self._peek().at)
        return node if exponent is None else Node("pow", (node, exponent), at=token.at)

    def _subscript_follows_exponent(self) -> bool:
        """As in σ^2_0. In x^h_1 the subscript is x's in LaTeX, but h's in plain text."""
        if self._peek(1).text != "{":
            return self._peek(2).text == "_" and (self._latex or self._peek(1).kind == "number")
        depth, offset = 1, 2
        while depth and self._peek(offset).kind != "end":
            depth += {"{": 1, "}": -1}.get(self._peek(offset).text, 0)
            offset += 1
        return self._peek(offset).text == "_"

    def _subscripts(self) -> list[str]:
        if not self._accept("{"):
            token = self._peek()
            if token.kind not in ("number", *_NAMES) or not token.text.isalnum():
                raise self._unexpected("expected a subscript")
            return [self._take().text]
        text, depth = "", 1
        while depth := depth + self._at("{") - self._at("}"):
            if self._peek().kind not in ("number", *_NAMES) and not self._at(*"{}_,+-"):
                raise self._unexpected("expected a subscript")
            if text[-1:].isdigit() and self._peek().kind == "number":
                raise self._unexpected("expected a comma between subscripts")
            text += self._take().text.strip("{}")
        self._take()
        return [("next" if part == "t+1" else part) for part in re.split("[,_]", text)]

    def _call(self, function: str, token: Token) -> Node:
        inverse = ["^", "{", "-", "1", "}"]
        if function == "Phi" and [self._peek(offset).text for offset in range(5)] == inverse:
            del self._ahead[-5:]
            function = "Phi_inv"
        if function in _PREFIX_FUNCTIONS and self._accept("^"):
            exponent = self._argument()
            if exponent.kind != "number":
                raise FormulaError(f"this may be a power or the inverse of {function}; rewrite it", token.at)
            self._descend()
            return Node("pow", (self._call(function, token), exponent), at=token.at)
        if self._at("(", "[", "\\{"):
            return Node("call", tuple(self._list(OPENERS[self._take().text])), function, token.at)
        if not (self._latex and function in _PREFIX_FUNCTIONS and self._starts_factor()):
            raise FormulaError(f"{function} is a function; give its argument in brackets", token.at)
        argument = self._enclosed("}") if self._accept("{") else self._power()
        next_function = self._peek().text in _PREFIX_FUNCTIONS
        if (self._starts_factor() and not next_function) or self._at("/", "^"):
            raise FormulaError(f"it is unclear where the argument of {function} ends; add brackets", token.at)
        return Node("call", (argument,), function, token.at)

    def _argument(self) -> Node:
        """What TeX takes as one argument: a group, one digit or one letter."""
        if self._accept("{"):
            return self._enclosed("}")
        token = self._peek()
        if token.kind == "number" and (len(token.text) == 1 or token.text.isdigit()):
            if len(token.text) > 1 and self._last.text not in ("frac", "}"):
                raise FormulaError("LaTeX takes only the first digit here; add braces", token.at)
            self._take()
            self._ahead += [replace(token, text=token.text[1:])] if token.text[1:] else []
            return Node("number", value=token.text[0], at=token.at)
        if token.kind in _NAMES:
            return Node("letter", value=self._take().text, at=token.at)
        raise self._unexpected("expected an argument in braces")

    def _structure(self, token: Token) -> Node:
        command, at = token.text, token.at
        if command == "frac":
            if self._peek(1).text in {"partial", "d"} - self._vocabulary.stems:
                return self._derivative(at)
            return Node("div", (self._argument(), self._argument()), at=at)
        if command == "sqrt" and self._accept("["):
            degree = self._enclosed("]")
            return Node("pow", (self._argument(), Node("div", (number(1), degree), at=at)), at=at)
        if command == "sqrt":
            return Node("call", (self._argument(),), "sqrt", at)
        if command == "root":
            bracketed, radicand = self._at(*OPENERS), self._atom()
            if not bracketed and (self._starts_factor() or self._at("^")):
                raise FormulaError("it is unclear where the root ends; add brackets", at)
            return Node("call", (radicand,), "sqrt", at)
        if command in ("sum", "lim"):
            return self._sum_or_limit(command, at)
        if command == "int":
            return self._integral(at)
        if command == "begin":
            return self._matrix(at)
        raise FormulaError(f"\\{command} cannot stand here", at)

    def _derivative(self, at: int) -> Node:
        self._expect("{")
        mark = self._take().text
        operand = None if self._at("}") else self._term()
        self._expect("}")
        self._expect("{")
        if self._take().text != mark:
            raise FormulaError("a derivative needs the same d or \\partial below the line", self._last.at)
        variable = self._enclosed("}")
        if operand is None:
            operand = self._power()
            if self._starts_factor() or self._at("*", "/"):
                raise FormulaError("it is unclear what is differentiated; add brackets", at)
        return Node("call", (operand, variable), "diff", at)

    def _sum_or_limit(self, command: str, at: int) -> Node:
        self._expect("_")
        self._expect("{")
        variable = self._power()
        self._expect("=" if command == "sum" else "->")
        if command == "lim" and [self._peek(offset).text for offset in (0, 1, 2)] == ["0", "^", "+"]:
            del self._ahead[-3:-1]  # the limit is taken within the variable's range, from both sides if it has two
        start = self._enclosed("}")
        if command == "sum":
            self._expect("^")
            return Node("sum", (start, self._argument(), self._term()), variable.value, at)
        body = self._term()
        if self._at("+", "-") and self._peek(1).text != "lim":
            raise FormulaError("it is unclear where the limit ends; add brackets", self._peek().at)
        return Node("call", (body, variable, start), "limit", at)

    def _integral(self, at: int) -> Node:
        self._expect("_")
        low = self._argument()
        self._expect("^")
        high = self._argument()
        outer, self._in_integral = self._in_integral, True
        body = self._sum()
        self._in_integral = outer
        if self._peek().text != "d" or self._peek(1).kind not in _NAMES:
            raise self._unexpected("expected the integral to end as in du")
        self._take()
        return Node("call", (body, self._name(), low, high), "integrate", at)

    def _matrix(self, at: int) -> Node:
        rows: list[Node] = []
        while self._peek().kind != "command" or self._peek().text != "end":
            entries = [self._sum()]
            while self._accept("&"):
                entries.append(self._sum())
            rows.append(Node("row", tuple(entries), at=entries[0].at))
            if not self._accept("\\\\") and self._peek().text != "end":
                raise self._unexpected("expected &, \\\\ or the end of the matrix")
        self._take()
        return Node("matrix", tuple(rows), at=at)


def _product(factors: list[Node]) -> Node:
    return factors[0] if len(factors) == 1 else Node("mul", tuple(factors), at=factors[0].at)


def _bracketed(items: list[Node], at: int) -> Node:
    """[a] is a, [a, b] a row, and [[a, b], [c, d]] a matrix."""
    if len(items) == 1:
        return items[0]
    if all(item.kind == "matrix" and len(item.args) == 1 for item in items):
        return Node("matrix", tuple(item.args[0] for item in items), at=at)
    return Node("matrix", (Node("row", tuple(items), at=at),), at=at)
