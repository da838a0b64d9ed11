"""Every notation that can be read in more than one way, and what a claim and a manuscript each do about it.

Claims and manuscripts share one grammar. Where it meets an `Ambiguity` it asks a `Policy`. A claim's author can
rewrite the formula, so `Refusing` says how. A manuscript is read as it stands, so `Guessing` takes the reading that a
person would, and notes the guess.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from enum import Enum

from budsym.language.errors import FormulaError
from budsym.language.reading.usage import Usage

MAX_READINGS = 3  # of one formula in a manuscript


@dataclass(frozen=True, eq=False)
class Ruling:
    """What is done about one ambiguity. The texts are format strings."""

    refusal: str = ""  # the message with which a claim refuses it; none if a claim gives it one fixed meaning
    guess: str = ""  # the words with which a manuscript notes its guess; none if authors agree on the meaning
    unread: str = ""  # the message with which a manuscript refuses it; none if a manuscript reads it
    topic: str = ""  # a manuscript reads it only in a section whose prose has this topic


def _never_read(message: str) -> Ruling:
    return Ruling(refusal=message, unread=message)


_SLASH = "a/bc may mean a/(b*c) or (a/b)*c; add brackets"
_ARGUMENT_ENDS = "it is unclear where the argument of {function} ends; add brackets"
_PRODUCT_ENDS = "this factor may be inside the product or after it; add brackets"
_WHICH_VARIABLE = "these ends may be values of {names}; name the variable, as in _{{x=a}}^{{b}}"
_NEEDS_LIMITS = "a {operator} needs its index and both limits, as in _{{i=1}}^{{n}}"
_NUMBER_FOLLOWS = "a number right after a number or name; put *, ^ or _ between them"
_MAY_BE_A_CALL = (
    "{name}({argument}) may be a function of {argument}, or the product {name}*({argument}); "
    "for the product put * or \\cdot before the bracket"
)


class Ambiguity(Enum):
    """The table of ambiguities. The comment on each gives an example."""

    # A claim refuses these. A manuscript notes a guess, and tries each likely reading.
    SLASH = Ruling(_SLASH, "the reach of a slash")  # 1/2x
    FUNCTION_OR_FACTOR = Ruling(  # h(x + 1), for an h that also stands alone
        "{name} may be a function or a factor; for the product put * or \\cdot before the bracket",
        "whether {name} is a function or a factor",
    )
    REACH_OF_FUNCTION = Ruling(_ARGUMENT_ENDS, "the reach of {function}")  # \log x y
    POWER_AFTER_LOGARITHM = Ruling(
        r"this may be (\log(a+b))^n or \log((a+b)^n); write one of these", "the reach of {function}"
    )
    FACTORIAL_AFTER_FUNCTION = Ruling(
        "this may be {function}(n!) or ({function}(n))!; write one of these", "the reach of {function}"
    )
    REACH_OF_PRODUCT = Ruling(_PRODUCT_ENDS, "the reach of a product")  # \prod_{i=1}^n x_i c
    REACH_OF_LIMIT = Ruling("it is unclear where the limit ends; add brackets", "the reach of a limit")  # \lim f + g
    MISSING_LIMITS = Ruling(_NEEDS_LIMITS, "a {operator} with no limits runs from 1 to {end}")  # \sum_i x_i
    SCRIPT_RANGE = Ruling(  # \int_{\mathcal{X}}
        "the script {name} may be any set; write both ends", "the script {name} is the range of {name}"
    )
    VARIABLE_OF_BRACKET = Ruling(_WHICH_VARIABLE, "the variable of a bracket")  # [a x]_0^1
    PER_CENT = Ruling("% may be per cent or start a comment; write 0.05 for 5%", "% divides by 100")

    # A claim refuses these. A manuscript takes the reading on which authors agree, which the comment gives.
    NUMBER_AFTER_NAME = Ruling(_NUMBER_FOLLOWS)  # x 2 is a product
    BRACKET_AFTER_NUMBER = Ruling(_MAY_BE_A_CALL)  # a(b) is a product, if a is known to be a number
    OPERATOR_OR_FACTOR = Ruling(  # \mathrm{A} x is a product
        "{name} may be an operator or a factor; write E(X) for an expectation, and \\cdot for a product"
    )
    BRACKET_AFTER_LOGARITHM = Ruling(  # \log(a + b)(c + d) is a product
        r"the logarithm may take in this bracket too, or not; add brackets or \cdot"
    )
    FACTOR_AFTER_FUNCTION = Ruling(  # \sin(a + b) x is a product
        r"{function} may take in this factor too, or not; add brackets or \cdot"
    )
    END_OF_ARGUMENT = Ruling(_ARGUMENT_ENDS)  # \log x / y is a quotient
    PLAIN_ARGUMENT = Ruling("{function} is a function; give its argument in brackets")  # log x, outside LaTeX
    POWER_OF_FUNCTION = Ruling(  # \sin^n x is a power, and \sin^{-1} x an inverse
        "this may be a power or the inverse of {function}; rewrite it"
    )
    INDEX_AFTER_SUM = Ruling(  # a sum takes one term, so the y_i of \sum_i x_i + y_i is outside it
        "this term may be inside the sum or after it; add brackets"
    )
    PRODUCT_AFTER_PRODUCT = Ruling(_PRODUCT_ENDS)  # \prod_i a_i b_i \prod_i c_i is two products
    SUM_AFTER_SLASH = Ruling(_SLASH)  # in \sum_i a_i/2 \sum_i b_i the second sum is not below the line
    SPACE_IN_SUBSCRIPT = Ruling("expected a comma between subscripts")  # x_{1 2} is x_{1,2}
    REACH_OF_BAR = Ruling(  # f + g|_{x=0} evaluates g alone
        "the bar may evaluate this term or the whole sum; add brackets"
    )
    SUBSCRIPTED_IN_BRACKET = Ruling(_WHICH_VARIABLE)  # the ends of [a_1 x]_0^1 are those of x
    UNREAD_CALL = Ruling("{error}")  # P(A) and E_q[X] are unknown quantities
    ANGLE_BRACKETS = Ruling(  # \langle x \rangle is a mean
        r"\langle \rangle may be an expectation, an inner product or a bracket; write E(...) or ( )", topic="mean"
    )

    # A claim gives these one fixed meaning, which the comment gives.
    BASE_OF_LOGARITHM = Ruling(guess="log is the natural logarithm")  # \log is natural
    LETTER_FOR_FUNCTION = Ruling(guess="{letter} is the {meaning} function")  # B(a, b) is the beta function
    POWER_AFTER_FUNCTION = Ruling(guess="the reach of {function}")  # \sin(x)^2 is the square of a sine
    SCRIPT_LETTER = Ruling()  # \mathcal{L} is L; in a manuscript it is a name of its own
    UNKNOWN_LAW = Ruling()  # Foo(x; a) and B(x; n, p) are densities; in a manuscript they are unknown functions
    DIGITS_IN_SUBSCRIPT = Ruling(unread="LaTeX takes only the first digit of this subscript")  # x_12 is x_{12}
    MATRIX = Ruling(unread="{subject} seems to be a vector or a matrix, and budsym reads only numbers here")
    MATRIX_MARK = Ruling(unread="{mark} marks a vector or a matrix, and budsym reads only numbers here")  # ^\top
    DETERMINANT = Ruling(unread="budsym reads no determinant in a document")

    # No reading of these is likely enough for either.
    TWO_NUMBERS = Ruling(_NUMBER_FOLLOWS, unread="two numbers side by side may be one number, or a product")
    MIXED_NUMBER = _never_read("this may be a mixed number or a product; put + or \\cdot before it")
    DECIMAL_COMMA = _never_read("a comma inside a number; write 0.5 and 1000")
    COMMA_IN_LIST = _never_read("{digits} may be one number or two; drop the comma, or put a space after it")
    INCREMENT = _never_read("{mark} before a letter may be an operator or a factor")  # \Delta x
    FACTORIAL_OR_UNEQUAL = _never_read("!= may be a factorial or 'not equal'; write n! = m or n != m, with spaces")
    REACH_OF_FACTORIAL = _never_read("it is unclear what ! applies to; add brackets")  # n!!
    FACTORIAL_IN_EXPONENT = _never_read("this may be x^(n!) or (x^n)!; write one of these")
    TWO_EXPONENTS = _never_read("two exponents in a row; add brackets")
    REACH_OF_EXPONENT = _never_read("x^2h may mean x^(2*h) or (x^2)*h; add brackets")
    DIGITS_IN_EXPONENT = _never_read("LaTeX raises only the first digit; write ^{{{digits}}}")
    DIGITS_IN_ARGUMENT = _never_read("LaTeX takes only the first digit here; add braces")
    BRACKETED_EXPONENT = _never_read(
        "^{{({exponent})}} may be a power, or mark a derivative, an iterate or a falling factorial; "
        "for the power write ^{{{exponent}}}"
    )
    POWER_OF_ENTRY = _never_read("this may be a power of an entry, or an entry of a power; add brackets")
    ORDER_STATISTIC = _never_read(
        "this may be an order statistic or an element; for the element write {sequence}_[i + 1]"
    )
    TAIL_OF_QUANTILE = _never_read(
        "this may be the quantile with that much below it, or above it; write z(p) or z(1 - p)"
    )
    INVISIBLE_BRACES = _never_read("braces don't print as brackets; use ( ) if this is one piece")
    CURLY_BRACKETS = _never_read("this may be a bracket, a set or a fractional part; use ( ) or \\lfloor")
    NESTED_BARS = _never_read(r"these bars may be nested or side by side; write \left| and \right|")
    CONDITIONING_BARS = _never_read(
        "these bars may mean 'given' or an absolute value; write abs(x) or \\lvert x \\rvert"
    )
    REACH_OF_ROOT = _never_read("it is unclear where the root ends; add brackets")
    REACH_OF_DERIVATIVE = _never_read("it is unclear what is differentiated; add brackets")
    DERIVATIVE_OR_FRACTION = _never_read(r"this may be a derivative or a fraction in d; write \partial, or d \cdot x")
    DERIVATIVE_AT_POINT = _never_read(
        r"the value may be put in before or after differentiating; write \left. \frac{{d}}{{dx}} f \right|_{{x=a}}"
    )
    DERIVATIVE_OF_SYMBOL = _never_read(
        "{name} may be a function of {variable} or a constant; "
        "define it as an abbreviation, or write diff(y, x) for a constant"
    )
    REACH_OF_INTEGRAL = _never_read("this may be inside the integral or after it; put the differential last")
    REACH_OF_DIFFERENTIAL = _never_read(
        "this may belong to the differential, as in dF(x), or apply to the integral; bracket the integral"
    )
    UNKNOWN_RANGE = Ruling(_NEEDS_LIMITS, unread="budsym cannot read the range of this {operator}")
    UNKNOWN_REGION = Ruling(
        "an integral needs both of its ends, or neither", unread="budsym cannot read the region of this integral"
    )
    UNNAMED_VARIABLE = Ruling(_WHICH_VARIABLE, unread="it is unclear which variable takes these ends")
    SUBSCRIPT_ON_OPERATOR = _never_read(
        "a subscript on {function} may name a parameter, a condition or what is averaged over; "
        "leave it out, and put any condition after a bar"
    )
    POWER_AFTER_MOMENT = _never_read("this may be ({function}(a))^n or {function}((a)^n); write one of these")
    REACH_OF_MOMENT = _never_read("this may be inside the argument of {function} or after it; add brackets")
    SET_OF_UNIFORM = _never_read(
        "braces may hold a set of values, or the ends of one; write DiscreteUniform(a, b) or Uniform(a, b)"
    )
    TILDE = _never_read(
        "~ may mean 'about', 'grows like' or 'is distributed as'; write ~= for 'about', or X ~ Poisson(mu) for a law"
    )
    ARROW = _never_read("this arrow may be a limit or 'implies'; conditions go in the symbol's range")
    DOTS = _never_read(
        "dots may stand for more digits or terms, or for none, and no plain pattern is seen here; "
        "bracket the terms that follow it, write a sum or a product, or use ≈"
    )

    def error(self, at: int, **words: object) -> FormulaError:
        """A claim's refusal, for a place that has no reading to offer."""
        return FormulaError(self.value.refusal.format(**words), at)


class Policy(ABC):
    """What is done about ambiguities while one formula is read. `words` fill in the texts of a `Ruling`."""

    usage: Usage

    @abstractmethod
    def choose(self, ambiguity: Ambiguity, at: int, options: int, **words: object) -> int:
        """Which of some readings to take, counting from 0 for the likeliest. Raises FormulaError to take none."""

    @abstractmethod
    def follows_authors(self, ambiguity: Ambiguity) -> bool:
        """Whether the notation has the meaning that authors give it, and not the one that is fixed for claims."""

    @abstractmethod
    def refusal(self, ambiguity: Ambiguity, at: int, **words: object) -> FormulaError:
        """The error with which this policy refuses the notation."""

    def settle(self, ambiguity: Ambiguity, at: int, **words: object) -> None:
        """Accept the likeliest reading, or raise FormulaError."""
        self.choose(ambiguity, at, 1, **words)


class Refusing(Policy):
    """The policy for claims: what could be read in two ways is an error, whose message says what to write."""

    usage = Usage()

    def choose(self, ambiguity: Ambiguity, at: int, options: int, **words: object) -> int:
        if ambiguity.value.refusal:
            raise self.refusal(ambiguity, at, **words)
        return 0

    def refusal(self, ambiguity: Ambiguity, at: int, **words: object) -> FormulaError:
        return ambiguity.error(at, **words)

    def follows_authors(self, ambiguity: Ambiguity) -> bool:
        return False


class Guessing(Policy):
    """The policy for manuscripts. At each choice it takes the reading of the given `rank`, or else the last."""

    def __init__(self, usage: Usage, rank: int = 0) -> None:
        self.usage = usage
        self.guesses: list[str] = []
        self.has_other_readings = False  # whether the next rank would choose differently
        self._rank = rank

    def choose(self, ambiguity: Ambiguity, at: int, options: int, **words: object) -> int:
        if not self.follows_authors(ambiguity):
            raise self.refusal(ambiguity, at, **words)
        guess = ambiguity.value.guess.format(**words)
        if guess and guess not in self.guesses:
            self.guesses.append(guess)
        if options > self._rank + 1:
            self.has_other_readings = True
        return min(self._rank, options - 1)

    def refusal(self, ambiguity: Ambiguity, at: int, **words: object) -> FormulaError:
        ruling = ambiguity.value
        return FormulaError((ruling.unread or ruling.refusal).format(**words), at)

    def follows_authors(self, ambiguity: Ambiguity) -> bool:
        ruling = ambiguity.value
        return not ruling.unread and (not ruling.topic or ruling.topic in self.usage.topics)


REFUSING = Refusing()
