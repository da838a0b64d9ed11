"""The command line. It imports nothing heavy, so that --help is instant."""

import argparse
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from budsym import __version__
from budsym.support.errors import InputError
from budsym.trials.scenarios.numbers import typed_count, typed_number, typed_numbers

Parser = argparse.ArgumentParser
_EPILOG = (
    "Exit status: 0 all proved or as expected; 1 refuted, not as expected, or stale output; 2 bad input; "
    "3 nothing refuted, but something not proved."
)
_LEADING_MINUS = re.compile(r"-(?!-|[hv]$|o[^=<>]*$).", re.DOTALL)


def parse_arguments(argv: Sequence[str]) -> argparse.Namespace:
    # argparse takes -1e-3 and -h*x=0 for options; a space in front makes them values.
    return build_parser().parse_args([f" {word}" if _LEADING_MINUS.match(word) else word for word in argv])


def build_parser() -> Parser:
    parser = Parser(
        prog="budsym",
        description="Derive, check and simulate Bayesian Uncertainty directed trial Designs.",
        epilog=_EPILOG,
    )
    parser.add_argument("--version", action="version", version=f"budsym {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, module, add_options, purpose in (
        ("verify", "checking", _verify, "check a manuscript, a claims file or the paper"),
        ("check", "checking", _check, "check one formula, in plain text or LaTeX"),
        ("derive", "formulas", _derive, "print a model's derivation"),
        ("family", "formulas", _family, "describe a family, or list the built-in ones"),
        ("rule", "formulas", _rule, "describe an allocation rule, or list the built-in ones"),
        ("design", "design", _design, "sample size, power and allocation, beside equal randomization"),
        ("simulate", "simulation", _simulate, "run trials, and compare them with the limit formulas"),
        ("codegen", "outputs", _codegen, "write a model's formulas as NumPy, C or R"),
        ("report", "outputs", _report, "write the check of the paper or of claims, or a formula sheet"),
        ("build", "outputs", _build, "rewrite generated/ in a checkout of budsym"),
    ):
        description = f"{purpose[0].upper()}{purpose[1:]}."
        command = commands.add_parser(name, help=purpose, description=description, allow_abbrev=False)
        command.set_defaults(module=module)
        add_options(command)
    return parser


def _word(text: str) -> str:
    return text.strip().lower()


def _type(read: Callable[[str], float]) -> Callable[[str], float]:
    """argparse would replace the message of a ValueError by its own."""

    def convert(text: str) -> float:
        try:
            return read(text)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return convert


_number, _count = _type(typed_number), _type(typed_count)


class _Numbers(argparse.Action):
    def __call__(self, parser: Parser, namespace: argparse.Namespace, words: Any, flag: str | None = None) -> None:
        # Without --scenarios there are at least two means, so 2,3 cannot be one number.
        setattr(namespace, f"{self.dest}_words", words)
        try:
            setattr(namespace, self.dest, typed_numbers(words, may_be_one=self.dest != "theta"))
        except InputError as error:
            raise argparse.ArgumentError(self, str(error)) from None


def _assignment(text: str) -> tuple[str, str]:
    name, _, value = text.partition("=")
    if not (name.strip() and value.strip()):
        raise argparse.ArgumentTypeError(f"write NAME=VALUE, not {text!r}")
    return name.strip(), value.strip()


def _named_values(parser: Parser, flag: str, metavar: str, meaning: str) -> None:
    parser.add_argument(flag, type=_assignment, action="append", default=[], metavar=metavar, help=meaning)


def _json(parser: Parser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON")


def _output(parser: Parser) -> None:
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="DIR", help="where to write")


def _parameters(parser: Parser) -> None:
    _named_values(parser, "--param", "NAME=VALUE[,VALUE...]", "a parameter's value, or one for each arm")


def _model(parser: Parser) -> None:
    parser.add_argument("--family", metavar="NAME|FILE", help="see `budsym family` (default: qvf)")
    _parameters(parser)
    parser.add_argument("--arms", type=int, metavar="K", help="the number of arms; arm 0 is the control")
    parser.add_argument(
        "--weights", nargs="+", metavar="W", help="one for each arm, or `control` to compare all with arm 0"
    )
    parser.add_argument("--rule", metavar="NAME|FILE", help="see `budsym rule` (default: bud)")
    _target(parser)


def _target(parser: Parser) -> None:
    parser.add_argument("--target", metavar="NAME|FORMULA", help="the rule's: neyman, rsihr, urn, or as in theta_a^2")


def _statistics(parser: Parser) -> None:
    _named_values(parser, "--statistic", "'NAME = FORMULA'", "a function of phat_t_a, p_t_a and ytilde_t_a")


def _scenario(parser: Parser, several: bool = True) -> None:
    parser.add_argument("--theta", action=_Numbers, nargs="+", help="each arm's true mean, the control first")
    tuning = "for a rule that uses it; in the BUD, the power of the gain"
    if several:
        parser.add_argument("--h", action=_Numbers, nargs="+", help=f"{tuning}. Several values give a table")
    else:
        parser.add_argument("--h", type=_number, help=tuning)
    parser.add_argument("--n", type=_count, help="the total number of patients")
    parser.add_argument("--alpha", type=_number, default=0.05, help="the test's level (default: 0.05)")
    sides = "a better treatment's mean is greater than the control's, less, or either (default: greater)"
    parser.add_argument("--alternative", type=_word, default="greater", metavar="greater|less|two-sided", help=sides)


def _target_power(parser: Parser) -> None:
    parser.add_argument("--power", type=_number, help="the power that the sample size is for (default: 0.8)")


def _time_limit(parser: Parser) -> None:
    parser.add_argument(
        "--time-limit", type=float, metavar="SECONDS", help="for each claim (default: 30; in a document, 5)"
    )


def _notation(parser: Parser) -> None:
    parser.add_argument("--notation", type=Path, metavar="FILE", help="a document's symbols and premises, as TOML")


def _verify(parser: Parser) -> None:
    kinds = "documents (.tex .md .Rmd .qmd .ipynb), a folder, or a claims file (default: the paper's claims)"
    parser.add_argument("files", nargs="*", metavar="FILE", help=kinds)
    _notation(parser)
    _model(parser)
    parser.add_argument("-v", "--verbose", action="store_true", help="list every claim or link")
    parser.add_argument("--no-cache", action="store_true", help="check a document afresh")
    parser.add_argument("--simulate", action="store_true", help="add simulated trials to the paper's check")
    parser.add_argument("--plot", type=Path, metavar="DIR", help="remake the paper's three figures there")
    _time_limit(parser)
    _json(parser)


def _check(parser: Parser) -> None:
    parser.add_argument("statement", metavar="'LHS = RHS'", help="in single quotes")
    _model(parser)
    _named_values(parser, "--symbol", "NAME=RANGE", "a symbol of your own, as in x=positive or 'x=(0, 1)'")
    premise = "a law, a definition or a condition, as in 'X ~ Poisson(mu)'"
    parser.add_argument("--given", action="append", default=[], metavar="PREMISE", help=premise)
    _named_values(parser, "--at", "NAME=VALUE", "fix a symbol's value")
    _time_limit(parser)
    _json(parser)


def _derive(parser: Parser) -> None:
    parser.add_argument("quantities", nargs="*", metavar="QUANTITY", help="such as Gamma (default: the results)")
    parser.add_argument("-v", "--verbose", action="store_true", help="print every step of the derivation")
    _model(parser)
    _statistics(parser)
    parser.add_argument("--format", type=_word, choices=("text", "latex", "json"), default="text")


def _family(parser: Parser) -> None:
    parser.add_argument("family", nargs="?", metavar="NAME|FILE")
    _parameters(parser)
    _json(parser)


def _rule(parser: Parser) -> None:
    parser.add_argument("rule", nargs="?", metavar="NAME|FILE")
    _target(parser)
    _json(parser)


def _trials(parser: Parser) -> None:
    first = "patients given to each arm first (default: 1 if the score uses the shares, else 0)"
    parser.add_argument("--burn-in", type=_count, metavar="N", help=first)
    parser.add_argument("--trials", type=_count, metavar="R", help="default: 10000, or 1000 for a density")
    parser.add_argument("--seed", type=_count, metavar="S", help="default: 0")
    each = "for all arms or for each"
    parser.add_argument("--prior-n", action=_Numbers, nargs="+", metavar="N0", help=f"the prior's size, {each}")
    parser.add_argument("--prior-mean", action=_Numbers, nargs="+", metavar="Y0", help=f"its mean, {each}")
    parser.add_argument("--workers", type=_count, metavar="W", help="processes (default: all cores if it pays)")


def _tables(parser: Parser) -> None:
    rows = "one scenario a row, under theta_0, theta_1, h, n and so on; options fill the rest"
    parser.add_argument("--scenarios", type=Path, metavar="FILE.csv", help=rows)
    parser.add_argument("-v", "--verbose", "--covariances", action="store_true", help="print the covariances too")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw it, as .png, .pdf or .svg")
    formats = parser.add_mutually_exclusive_group()
    formats.add_argument("--csv", action="store_true", help="print CSV, with a row for each scenario")
    formats.add_argument("--json", action="store_true", help="print JSON")


def _design(parser: Parser) -> None:
    _model(parser)
    _scenario(parser)
    _target_power(parser)
    _statistics(parser)
    _tables(parser)
    itself = "add the power, type I error and spread of the trial of --n patients, exactly where possible"
    parser.add_argument("--simulate", action="store_true", help=itself)
    _trials(parser)


def _simulate(parser: Parser) -> None:
    _model(parser)
    _scenario(parser)
    _statistics(parser)
    _trials(parser)
    parser.add_argument("--exact", action="store_true", help="enumerate a two-arm Bernoulli trial instead")
    _tables(parser)


def _codegen(parser: Parser) -> None:
    _model(parser)
    _statistics(parser)
    parser.add_argument("--lang", type=_word, required=True, metavar="numpy|c|r")
    parser.add_argument("--name", help="of the files and the prefix (default: the family's and the rule's)")
    _output(parser)


def _report(parser: Parser) -> None:
    _model(parser)
    _scenario(parser, several=False)
    _statistics(parser)
    _target_power(parser)
    parser.add_argument("--claims", metavar="FILE", help="report on this claims file, document or folder")
    _notation(parser)
    parser.add_argument("--format", type=_word, choices=("latex", "markdown"), default="latex")
    parser.add_argument("--pdf", action="store_true", help="compile it too")
    parser.add_argument("--fragment", action="store_true", help="a model's equations alone, to \\input")
    parser.add_argument("--simulate", action="store_true", help="add simulations to the paper's report")
    parser.add_argument("--templates", type=Path, metavar="DIR", help="templates to use in place of ours")
    _output(parser)


def _build(parser: Parser) -> None:
    parser.add_argument("--check", action="store_true", help="change nothing, and fail if it is stale")
