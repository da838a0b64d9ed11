"""The works that reports cite."""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Work:
    mention: str  # a pattern that finds it in a report's text
    authors: str
    title: str
    source: str


_ANNALS = "The Annals of Statistics"
_WORKS = (
    Work(
        r"Bonsaglio|\b[Tt]he paper\b",
        "Bonsaglio, M., Fortini, S., Ventz, S. and Trippa, L.",
        "Approximating the operating characteristics of Bayesian uncertainty directed trial designs",
        "Manuscript with supplement, called “the paper” here",
    ),
    Work(
        "Casella and Berger",
        "Casella, G. and Berger, R. L. (2002).",
        "Statistical Inference",
        "Duxbury, Pacific Grove",
    ),
    Work(
        "Diaconis and Ylvisaker",
        "Diaconis, P. and Ylvisaker, D. (1979).",
        "Conjugate priors for exponential families",
        f"{_ANNALS} 7, 269–281",
    ),
    Work(
        "Efron.{1,8}1975",
        "Efron, B. (1975).",
        "Defining the curvature of a statistical problem (with applications to second order efficiency)",
        f"{_ANNALS} 3, 1189–1242",
    ),
    Work(
        "Hu and Rosenberger",
        "Hu, F. and Rosenberger, W. F. (2006).",
        "The Theory of Response-Adaptive Randomization in Clinical Trials",
        "Wiley",
    ),
    Work(
        "Hu, Rosenberger and Zhang",
        "Hu, F., Rosenberger, W. F. and Zhang, L.-X. (2006).",
        "Asymptotically best response-adaptive randomization procedures",
        "Journal of Statistical Planning and Inference 136, 1911–1922",
    ),
    Work(
        "Hu and Zhang.{1,2}2004",
        "Hu, F. and Zhang, L.-X. (2004).",
        "Asymptotic properties of doubly adaptive biased coin designs for multitreatment clinical trials",
        f"{_ANNALS} 32, 268–301",
    ),
    Work(
        "Hu, Zhang and He",
        "Hu, F., Zhang, L.-X. and He, X. (2009).",
        "Efficient randomized-adaptive designs",
        f"{_ANNALS} 37, 2543–2560",
    ),
    Work(
        "Johnson.{1,8}(1970|bounds)",
        "Johnson, R. A. (1970).",
        "Asymptotic expansions associated with posterior distributions",
        "The Annals of Mathematical Statistics 41, 851–864",
    ),
    Work(
        "Laruelle and Pag",
        "Laruelle, S. and Pagès, G. (2013).",
        "Randomized urn models revisited using stochastic approximation",
        "The Annals of Applied Probability 23, 1409–1436",
    ),
    Work(
        "Morris.{1,8}1982",
        "Morris, C. N. (1982).",
        "Natural exponential families with quadratic variance functions",
        f"{_ANNALS} 10, 65–80",
    ),
    Work(
        "Smith.{1,2}1984",
        "Smith, R. L. (1984).",
        "Sequential treatment allocation using biased coin designs",
        "Journal of the Royal Statistical Society B 46, 519–543",
    ),
    Work(
        "Wei and Durham",
        "Wei, L. J. and Durham, S. (1978).",
        "The randomized play-the-winner rule in medical trials",
        "Journal of the American Statistical Association 73, 840–843",
    ),
)


def cited_in(text: str) -> list[dict[str, str]]:
    flat = " ".join(text.split())
    return [dict(vars(work)) for work in _WORKS if re.search(work.mention, flat)]
