"""Every default about what a letter means, for use where the text does not say.

Each entry is a set of names: write `name in letters.COUNTS`. What a declaration or a premise says comes first.
"""

from collections.abc import Iterator
from string import ascii_uppercase
from typing import Literal, NamedTuple

from budsym.language.terms import Sort
from budsym.support.names import split_name


class Letters:
    """Some letters, and which subscripts a name may add to one and still count."""

    def __init__(self, letters: str, subscripts: Literal["none", "number", "any"] = "none") -> None:
        self._letters, self._subscripts = tuple(letters.split()), subscripts

    def __contains__(self, name: str) -> bool:
        stem, subscripts = split_name(name)
        is_numbered = len(subscripts) == 1 and subscripts[0].isdigit()
        subscripts_fit = not subscripts or self._subscripts == "any" or (self._subscripts == "number" and is_numbered)
        return subscripts_fit and self._has_stem(stem)

    def __iter__(self) -> Iterator[str]:
        return iter(self._letters)

    def _has_stem(self, stem: str) -> bool:
        return stem in self._letters


class Marks(Letters):
    """The names that end in one of some marks or words, as xbar and thetahat do."""

    def _has_stem(self, stem: str) -> bool:
        return stem.endswith(self._letters)


class Initials(Letters):
    """The names that start with one of some letters."""

    def __contains__(self, name: str) -> bool:
        return name.startswith(self._letters)


class UsualFunction(NamedTuple):
    """The function that a letter usually names."""

    name: str
    meaning: str  # in the words of a guess
    inverse: str = ""
    brackets: tuple[str, ...] = ("(", "[")
    topic: str = ""  # which a manuscript's prose must mention


_CAPITALISED = Initials(" ".join(ascii_uppercase))

# Fonts
SAME_IN_ANY_FONT = Letters("O N")  # the order and the normal law
SAME_IN_SCRIPT = Letters("N U O")  # any other script letter in a manuscript is a name of its own
OPERATORS_IN_ANY_FONT = Letters("E P o")  # where they are functions

# Functions
USUAL_FUNCTIONS = {
    "B": UsualFunction("Beta", "beta", brackets=("(",)),
    "Phi": UsualFunction("Phi", "normal distribution", inverse="Phi_inv"),
    "psi": UsualFunction("digamma", "digamma", topic="digamma"),
}
FUNCTIONS_OF_A_LAW = {  # as in f_X(x), if X has a law
    "f": "density",
    "p": "density",
    "F": "distribution function",
    "M": "moment generating function",
    "G": "probability generating function",
}
AUTHORS_OWN = Letters("z gamma Gamma Phi Phi_inv")  # no functions in a manuscript, unless their context shows it
INDICATOR = "I"  # before a bracket that holds an event
UNIFORM_LAWS = Letters("U Unif")  # discrete, in a section that speaks of the discrete uniform law
FUNCTIONS = Letters("f g h E F G H I K L M P S U ell phi varphi psi Phi Psi Lambda zeta", "any")  # h(2x) may be a call
DENSITIES_OF_ANY_VARIABLE = Letters("p q pi piVariable P Pr")  # p(x) and p(y) are two functions

# Indices and counts
INDICES = Letters("i j k l")  # what is said of x_i is said of x_1 too, and a sum over one needs no limits
SEQUENCE_INDICES = Letters("i j k")  # to declare x_i is to declare the sequence x
NEW_INDICES = Letters("i j k l r")  # for a sum that is written with dots, in the order of choice
COUNTS = Letters("i j k m n N")  # positive whole numbers
USUAL_INDEX = "i"  # of a sum that names none
USUAL_COUNT = "n"  # the last index of a sum that has no limits
USUAL_SUBSCRIPTS = Letters("0 n 1 i 2 j")  # tried in this order in place of one that may be misprinted
CLOCKS = Letters("t n")  # what grows, in a statement with order terms
SMALL_OR_LARGE = Letters("t")  # in an order term it may fall to 0, as in a Taylor expansion, instead of growing
TRIAL_TIME = "t"  # a refuted claim may be mended by an order term in it
ARM_INDEX = "a"  # a statement about theta_a is one about each arm
ARM_COUNT = "K"
RANDOM_COUNT = "N"  # the normal law, unless a premise gives it a law of its own

# Variables
VARIABLES = Letters("x y z u v w")  # not parameters: they may be negative, and may be a random variable's value
PROPORTION_VARIABLES = Letters("x y z u p theta lambda mu psi", "any")  # what f ∝ g is a function of
COMPLEX = Letters("i z w")  # in a section that speaks of complex numbers
IMAGINARY_UNIT = "i"  # in an exponent, where it is no index
MAY_BE_MATRICES = _CAPITALISED  # in a section that speaks of matrices; a vector's entries are in lower case
IDENTITY_MATRIX = "I"  # in a section that speaks of matrices
INTEGRATION_CONSTANTS = Letters("C c K")
PARTICULAR_POINTS = Marks("hat star bar", "any")  # f(x*) = 0 does not define f
INCREMENT = "Delta"  # Δx may be one quantity

# What is random
RANDOM = Letters("U W X Y Z", "number")  # random in any expectation
LOOKS_RANDOM = Initials("U W X Y Z")  # as Xbar and Y_obs do, though they are parameters
CAPITALS = Letters(" ".join(ascii_uppercase), "number")  # random, unless they also stand outside the expectation
RANDOM_SEQUENCES = _CAPITALISED  # the terms of X_i or Yhat_i are never taken for constants
MAY_BE_RANDOM = _CAPITALISED  # in a manuscript's mean
STANDS_FOR_ITS_VALUE = Letters(" ".join(ascii_uppercase))  # if X has a law, x is a value of X
RANDOM_AS_LAST_RESORT = Letters("x y z", "number")
ESTIMATES = Marks("bar hat tilde", "number")  # may be random
ERRORS = Marks("epsilon", "number")  # may be random; y = a + b x + ε is a model for data
CONSTANT_EVEN_ALONE = Letters("a b c d k m n mu sigma alpha beta", "any")  # as in Var(c) = 0
CONSTANT_IN_A_MEAN = Letters(
    "a b c d h i j k m n p q r s t alpha beta gamma delta theta kappa lambda mu nu rho sigma tau"
)
MOMENTS = Letters("mu sigma", "any")  # may be the mean and the deviation of a variable that has no law

# Beside a trial's model
VARIANCE_FUNCTION = "V"  # in many books V(X) is the variance
CUMULANT_FUNCTION = "b"  # unless the user declares it
MODEL_MEANS = Letters("theta", "number")  # theta_1 is the model's, so no premise gives it a range
MODEL_VARIABLES = Letters("h t n alpha beta")  # as a limit's variable, each keeps the range that the model gives it
RESERVED = Letters("Gamma Sigma oo")  # no user may declare these

# Laws and their parameters
LAWS = Letters("B N U t beta")  # in a claim B(x; n, p) is a density, and f(x; a) the call of a function
DEVIATIONS = Letters("sigma tau omega s", "any")  # never negative, unlike the X of X^2
VARIANCES = Letters("s2 sigma2 tau2 ssq sigmasq tausq", "any")  # N(mu, sigma2) has a variance
PRECISIONS = Letters("tau lambda", "any")  # N(mu, tau) may have a precision
MEANS = Letters("mu", "any")  # NB(mu, k) has a mean first
SIZES = Letters("k r phi kappa")  # NB(m, k) may have a size second


def default_sort(name: str) -> Sort:
    """The sort of a name that is declared with none: x_i is the general term of a sequence, and x a number."""
    parts = split_name(name)
    return Sort("sequence" if len(parts.subscripts) == 1 and parts.last in SEQUENCE_INDICES else "number")


def general_term(stem: str) -> str:
    """The name under which a sequence is declared."""
    return f"{stem}_i"


def sequence_stem(general: str) -> str:
    """The x of the general term x_i."""
    return general.removesuffix(general_term(""))


def may_be_argument(name: str) -> bool:
    """Whether f(name) = ... may define f for any argument. With a capital, as in mode(X), it speaks of that X."""
    return name.islower()
