"""What starts with a letter: the call of a known function, the call of an unknown one, or a name.

The call of an unknown function is an `applied` term. Its value is a template such as `f_·(·; ·)`, whose places its
arguments fill: first any subscripts, and then what the bracket holds.
"""

import re
from collections.abc import Sequence
from functools import lru_cache

from budsym.algebra.functions import BY_NAME
from budsym.language import letters
from budsym.language.errors import FormulaError
from budsym.language.operators import EXPECTATION_WORDS, EXPECTATIONS
from budsym.language.reading import ambiguities, events, laws, names
from budsym.language.reading.grammar import Grammar
from budsym.language.reading.policy import Ambiguity
from budsym.language.reading.spellings import PREFIX_FUNCTIONS
from budsym.language.reading.tokens import BRACKETS, GIVEN, NAMES, OPENERS, Token
from budsym.language.structure import PLACE
from budsym.language.terms import Apply, Number, Symbol, Term, call, term_of
from budsym.support.names import stem_of

PREFIXES = frozenset([*PREFIX_FUNCTIONS, "ln"])  # the functions that need no brackets in LaTeX
_STATE = ("(", "W", "_", "t", ")")  # a trial's quantities may be written as functions of its state, as in k_a(W_t)
_NAMES_WITHOUT_BRACKETS = ("o", "b")  # functions whose letters also serve as bound variables
_SEPARATORS = {",": ", ", ";": "; ", GIVEN: " | "}
_LONGEST_NAME = 9  # tokens, with its scripts
_HEAD = re.compile(rf"([A-Za-z0-9]*)((?:_{PLACE})*)")
_SPACE_AT_BRACKETS = re.compile(r" ?([_^(){}\[\]]) ?| (?=,)")


def name_or_call(parser: Grammar) -> Term:
    """What starts at the next token, which is a letter or a word."""
    return (
        parser.attempt(events.operator_ahead)
        or parser.attempt(laws.density_ahead)
        or _prefix_call(parser)
        or parser.attempt(_known_call)
        or _name_or_unknown_call(parser)
    )


def at_choose(parser: Grammar) -> bool:
    """Whether the next group is as in {n \\choose k}."""
    return parser.at("{") and any(token.text == "choose" for token in parser.level(1).values())


# Functions that need no brackets


def _prefix_call(parser: Grammar) -> Term | None:
    """A call such as \\log x, \\log_2(x) or \\sin^2 x, if one comes next."""
    token = parser.peek()
    function = token.text
    if function not in PREFIXES or function not in parser.vocabulary.functions:
        return None
    if parser.peek(1).is_sign("_") and function != "log":
        return None
    if parser.spells("^{-", 1):  # an inverse, which is an unknown function
        parser.policy.settle(Ambiguity.POWER_OF_FUNCTION, token.at, function=function)
        return None
    parser.take()
    if function == "det":
        parser.policy.settle(Ambiguity.DETERMINANT, token.at)
    base = _base_of_logarithm(parser, token) if function == "log" else None
    exponent = _power_of_function(parser, function, token)
    function = _with_primes(parser, function)
    term = call(function, _argument_of_prefix(parser, token), at=token.at)
    if base is not None:
        term = Apply("div", (term, call("log", base, at=token.at)), at=token.at)
    return _raised(parser, token, term, exponent)


def _base_of_logarithm(parser: Grammar, token: Token) -> Term | None:
    if parser.accept("_"):
        is_whole_number = not parser.latex and parser.peek().kind == "number"  # log_10(x)
        return parser.atom() if is_whole_number else parser.argument()
    if "\\ln" not in parser.source[token.at : token.end]:
        parser.policy.settle(Ambiguity.BASE_OF_LOGARITHM, token.at)
    return None


def _power_of_function(parser: Grammar, function: str, token: Token) -> Term | None:
    """The exponent in \\sin^2 x, if one comes next."""
    if not parser.accept("^"):
        return None
    exponent = parser.superscript(Symbol(function))
    if not isinstance(exponent, Number) or parser.at("^"):
        parser.policy.settle(Ambiguity.POWER_OF_FUNCTION, token.at, function=function)
    return exponent


def _with_primes(parser: Grammar, function: str) -> str:
    """The name of a built-in function with the primes that come next."""
    while function.rstrip("'") in BY_NAME and "diff" in parser.vocabulary.functions and parser.accept("'"):
        function += "'"
    return function


def _raised(parser: Grammar, first: Token, term: Term, exponent: Term | None) -> Term:
    """A term that has been read since `first`, to the power of any exponent that stood in its midst."""
    if exponent is None:
        return term.replace(span=parser.span_from(first, term.args))
    return parser.build(first, "pow", [term, exponent])


def _argument_of_prefix(parser: Grammar, token: Token) -> Term:
    """The argument of the function that the token names. Without a bracket it may reach over several factors."""
    if not parser.starts_factor():
        raise parser.policy.refusal(Ambiguity.PLAIN_ARGUMENT, token.at, function=token.text)
    if not parser.latex and not parser.at(*BRACKETS):
        parser.policy.settle(Ambiguity.PLAIN_ARGUMENT, token.at, function=token.text)
    first = parser.peek()
    has_postfix = parser.peek(parser.past_group(0)).is_sign("^", "!")
    if parser.at(*BRACKETS):
        held = _one_argument(parser, token)
        if not has_postfix or not _takes_postfix_in(parser, token, held):
            return held
        argument = _with_letters(parser, token, first, parser.with_postfixes(held, first))
    elif at_choose(parser):
        argument = parser.power()
    elif parser.at("{") and not has_postfix:
        argument = parser.argument()
    else:
        if parser.at("{"):  # the braces do not print, so the postfix may be inside the argument or after it
            parser.policy.settle(Ambiguity.END_OF_ARGUMENT, token.at, function=token.text)
        argument = _with_letters(parser, token, first, parser.power())
    if (parser.starts_factor() and parser.peek().text not in PREFIXES) or parser.at("/", "^"):
        parser.policy.settle(Ambiguity.END_OF_ARGUMENT, token.at, function=token.text)
    return argument


def _one_argument(parser: Grammar, token: Token) -> Term:
    argument, *others = parser.items(OPENERS[parser.take().text], token.text)
    if others:
        raise FormulaError(f"{token.text} takes one argument", token.at)
    return argument


def _takes_postfix_in(parser: Grammar, token: Token, held: Term) -> bool:
    """Whether the ^ or ! after a function's bracket belongs to its argument, as it may in \\log(a + b)^n."""
    at, function = parser.peek().at, token.text
    if parser.at("!"):
        return parser.policy.choose(Ambiguity.FACTORIAL_AFTER_FUNCTION, at, 2, function=function) == 0
    if parser.latex and function in ("log", "ln") and ambiguities.is_compound(held):
        return parser.policy.choose(Ambiguity.POWER_AFTER_LOGARITHM, at, 2, function=function) == 0
    return parser.policy.choose(Ambiguity.POWER_AFTER_FUNCTION, at, 2, function=function) == 1


def _with_letters(parser: Grammar, token: Token, first: Token, factor: Term) -> Term:
    """An argument's first factor, with the letters after it if they belong to it, as is likely in \\sin 2x."""
    if not _at_letter(parser):
        return factor
    is_likely = isinstance(factor, Number) and token.text not in ("log", "ln")
    takes_likeliest = parser.policy.choose(Ambiguity.REACH_OF_FUNCTION, token.at, 2, function=token.text) == 0
    if is_likely != takes_likeliest:
        return factor
    factors = [factor]
    while _at_letter(parser):
        factors.append(parser.power())
    return parser.build(first, "mul", factors)


def _at_letter(parser: Grammar) -> bool:
    """Whether the next factor is a single letter that is no function."""
    token = parser.peek()
    is_letter = token.kind in NAMES and not names.is_word(token.text)
    return is_letter and parser.starts_factor() and not parser.peek(1).is_sign("(")


# Other known functions


def _known_call(parser: Grammar) -> Term | None:
    """The call of a function in the vocabulary, or of a letter that usually names one, if that comes next."""
    token, functions = parser.peek(), parser.vocabulary.functions
    if token.text == "Gamma":
        return _gamma_function(parser)
    if token.text not in functions and (found := _call_by_letter(parser)):
        return found
    if stem_of(token.text) not in _stems_of(functions):
        return None
    parser.take()
    if token.text in ("indicator", "cases") and token.text in functions:
        return events.operator(parser, token, token.text)
    if token.text == "z" and "z" in functions and (parser.at("_") or names.is_exponent_before_subscript(parser)):
        return _quantile(parser, token)
    function = _name_of_function(parser, token)
    if function not in functions or function in EXPECTATIONS or names.is_exponent_before_subscript(parser):
        return None
    if function in _NAMES_WITHOUT_BRACKETS and not parser.at(*BRACKETS):
        return None
    if function == "Phi" and parser.accept_run(*"^{-1}"):
        function = "Phi_inv"
    return _bracketed_call(parser, token, _with_primes(parser, function))


@lru_cache(maxsize=64)
def _stems_of(functions: frozenset[str]) -> frozenset[str]:
    return frozenset(stem_of(function.rstrip("'")) for function in functions)


def _name_of_function(parser: Grammar, token: Token) -> str:
    """The spelling of the token, which has been taken, with the subscripts and primes that a function may have."""
    subscripts: list[Term] = []
    while parser.accept("_"):
        subscripts += names.subscripts(parser)
    name = names.name_of(Apply("indexed", tuple(subscripts), token.text))
    while f"{name}'" in parser.vocabulary.functions and parser.accept("'"):
        name += "'"
    if name in ("o_p", "O_p") and name not in parser.vocabulary.names and parser.at(*BRACKETS):
        return name.replace("p", "P")
    return name


def _bracketed_call(parser: Grammar, token: Token, function: str) -> Term:
    if not parser.at(*BRACKETS):
        raise parser.policy.refusal(Ambiguity.PLAIN_ARGUMENT, token.at, function=function)
    return parser.build_call(token, function, *parser.items(OPENERS[parser.take().text], function))


def _gamma_function(parser: Grammar) -> Term | None:
    """Γ(x), Γ{x}, Γ[x] and Γ²(x) are Euler's function. Γ alone and Γ[1,3] are a matrix of the model."""
    token = parser.take()
    opener = parser.past_group(1) if parser.at("^") else int(parser.at("'"))
    if parser.peek(opener).is_sign("{"):
        opener += 1
    if not parser.peek(opener).is_sign(*BRACKETS):
        return None
    if parser.peek(opener).is_sign("[") and (
        token.kind != "letter" or any(part.is_sign(",") for part in parser.group(opener))
    ):
        return None
    # The capital spelling reads back where a user's symbol has taken the name gamma.
    function = "gamma" if "gamma" in parser.vocabulary.functions else "Gamma"
    exponent = _power_of_function(parser, function, token)
    if exponent is not None and not isinstance(exponent, Number):
        return None
    function = _with_primes(parser, function)
    if parser.at("{"):
        return _raised(parser, token, call(function, parser.argument(), at=token.at), exponent)
    return _raised(parser, token, call(function, *_bracketed_call(parser, token, function).args, at=token.at), exponent)


def _quantile(parser: Grammar, token: Token) -> Term:
    """The normal quantile z_p, or a power of it as in z^2_p."""
    exponent = parser.superscript(Symbol("z")) if parser.accept("^") else None
    parser.expect("_")
    level = parser.argument()
    ambiguities.check_tail_of_quantile(parser, level, token)
    if exponent and parser.at("^"):
        parser.policy.settle(Ambiguity.TWO_EXPONENTS, parser.peek().at)
    return _raised(parser, token, call("z", level, at=token.at), exponent)


def _call_by_letter(parser: Grammar) -> Term | None:
    """B(a, b), Φ(x), Φ^{-1}(p) or ψ(x) as the function that the letter usually names, unless it is declared."""
    token = parser.peek()
    if token.text in parser.vocabulary.names and not token.font:
        return None
    usual = letters.USUAL_FUNCTIONS.get(token.text)
    if usual is None or (usual.topic and usual.topic not in parser.usage.topics):
        return None
    if usual.name != token.text and usual.name in parser.vocabulary.names:  # a user's symbol hides the function
        return None
    function, length = usual.name, 1  # in tokens
    if usual.inverse and parser.spells("^{-1}", 1):
        function, length = usual.inverse, 1 + len("^{-1}")
    commas = sum(part.is_sign(",") for part in parser.level(length + 1).values())
    if not parser.peek(length).is_sign(*usual.brackets) or commas + 1 != BY_NAME[function].arguments:
        return None
    parser.skip(length)
    found = _bracketed_call(parser, token, function)
    parser.policy.settle(Ambiguity.LETTER_FOR_FUNCTION, token.at, letter=token.text, meaning=usual.meaning)
    return found


# Names and unknown functions


def _name_or_unknown_call(parser: Grammar) -> Term:
    token = parser.peek()
    name, exponent = names.scripted_name(parser)
    head = names.with_labels_in_stem(name)
    if parser.is_number(name.value):
        parser.accept_run(*_STATE)
    elif _is_applied(parser, token, head):
        return _raised(parser, token, _unknown_call(parser, token, head), exponent)
    is_entry = bool(head.args) and head.value[0].islower()  # of a vector, and so a number
    if head.value.removesuffix("hat") in parser.usage.matrices and not is_entry:
        parser.policy.settle(Ambiguity.MATRIX, token.at, subject=head.value)
    if exponent is not None:
        if token.text in parser.vocabulary.matrices and names.name_of(name) not in parser.vocabulary.names:
            parser.policy.settle(Ambiguity.POWER_OF_ENTRY, token.at)
        if parser.at("^"):
            parser.policy.settle(Ambiguity.TWO_EXPONENTS, parser.peek().at)
    return _raised(parser, token, name, exponent)


def _is_applied(parser: Grammar, token: Token, head: Term) -> bool:
    """Whether a bracket comes next that holds the arguments of the name `head`, and is not a factor."""
    if not parser.at(*BRACKETS):
        return False
    after = parser.peek(parser.past_group(0))
    if parser.at("[") and after.is_sign("_"):  # an evaluation
        return False
    usage, letter = parser.usage, token.text
    inside = list(parser.level(1).values())
    is_set_as_function = names.is_word(letter) or (bool(token.font) and letter != "e")
    if _is_list(inside) or is_set_as_function or head.value.endswith("inv"):
        return True
    # A product would need no bracket around one name, unless to raise it.
    may_be_raised_factor = after.is_sign("^", "!") and letter in usage.bare and letter not in letters.FUNCTIONS
    if _holds_one_name(parser, inside) and not may_be_raised_factor:
        return True
    may_be_function = letter in usage.applied or letter in letters.FUNCTIONS or letter in EXPECTATION_WORDS
    if not may_be_function or any(part.text == letter for part in inside):
        return False
    if letter not in usage.bare:
        return True
    is_likely = letter in usage.applied and (letter in letters.FUNCTIONS or head.value != letter)
    takes_likeliest = parser.policy.choose(Ambiguity.FUNCTION_OR_FACTOR, token.at, 2, name=letter) == 0
    return is_likely == takes_likeliest


def _is_list(inside: Sequence[Token]) -> bool:
    """Whether a bracket holds what no factor could: a list, a relation or a condition."""
    bars = sum(token.is_sign("|") for token in inside)
    return bars % 2 == 1 or any(token.is_sign(",", ";", "=", "<", ">", "<=", ">=") for token in inside)


def _holds_one_name(parser: Grammar, inside: Sequence[Token]) -> bool:
    """Whether a round bracket comes next that holds a lone name or number. Nothing is taken."""
    if not parser.at("(") or len(inside) >= _LONGEST_NAME or any(token.is_sign("(", "+", "-") for token in inside):
        return False
    start = parser.bookmark()
    parser.take()
    held = parser.attempt(lambda _: parser.enclosed(")"))
    parser.rewind(start)
    return held is not None and ambiguities.is_lone(held)


def _unknown_call(parser: Grammar, token: Token, head: Term) -> Term:
    """The call of the name `head`, whose bracket comes next. It has no span yet."""
    template = head.value + f"_{PLACE}" * len(head.args)

    def with_arguments(_: Grammar) -> Term:
        places, arguments = _arguments_of_unknown(parser)
        return Apply("applied", (*head.args, *arguments), f"{template}({places})", token.at)

    return parser.attempt(with_arguments) or unread_call(parser, token, template, head.args)


def _arguments_of_unknown(parser: Grammar) -> tuple[str, list[Term]]:
    """The template of what the next bracket holds, such as `· | ·, ·`, and the terms for its places."""
    with parser.within(OPENERS[parser.take().text]):
        bars = [offset for offset, token in parser.level().items() if token.is_sign("|")]
        if len(bars) == 1:
            parser.respell(bars[0], GIVEN)
        places, arguments = PLACE, [parser.sum()]
        while parser.accept(*_SEPARATORS):
            places += _SEPARATORS[parser.last.text] + PLACE
            arguments.append(parser.sum())
    for argument in arguments:
        if any(part.kind == "matrix" for part in argument.walk()):
            parser.policy.settle(Ambiguity.MATRIX, argument.at, subject="this")
    return places, arguments


def unread_call(parser: Grammar, first: Token, head: str, subscripts: Sequence[Term], groups: int = 1) -> Term:
    """The next groups, which cannot be read, as one unknown quantity that depends on every letter in them."""
    tokens: list[Token] = []
    for _ in range(groups):
        group = parser.group()
        parser.skip(len(group))
        tokens += group
    if tokens[-1].kind == "end":
        raise FormulaError("a bracket is not closed", tokens[0].at)
    # These have no spans, since the text around them would not change with them.
    symbols = dict.fromkeys(
        Symbol(token.text, token.at) for token in tokens if token.kind in NAMES and not names.is_word(token.text)
    )
    text = " ".join("..." if token.text == "dots" else token.text for token in tokens)
    return parser.build(first, "applied", [*subscripts, *symbols], head + _SPACE_AT_BRACKETS.sub(r"\1", text))


def head_and_arguments(applied: Term) -> tuple[Term, tuple[Term, ...]]:
    """The name of the function in an `applied` term, with its subscripts; and its arguments."""
    head = _HEAD.match(applied.value)
    assert head  # the pattern may match nothing
    count = head[2].count(PLACE)
    name = term_of("indexed" if count else "name", applied.args[:count], head[1], applied.at)
    return name, applied.args[count:]


def as_unknown(term: Term) -> Term:
    """A call as that of an unknown function of the same name."""
    places = ", ".join(PLACE for _ in term.args)
    return term.replace(kind="applied", value=f"{term.value}({places})")
