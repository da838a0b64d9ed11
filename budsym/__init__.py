"""Derive, check and simulate Bayesian Uncertainty directed trial Designs.

The names below are the whole public API. Each is imported on first use, since SymPy is slow to load.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

if TYPE_CHECKING:
    from budsym.codegen.design import Design as Design
    from budsym.codegen.design import design_trial as design_trial
    from budsym.codegen.driver import generate_code as generate_code
    from budsym.derive.driver import derive_model as derive_model
    from budsym.derive.record import Derivation as Derivation
    from budsym.derive.record import Step as Step
    from budsym.errors import InputError as InputError
    from budsym.model.catalogue import load_family as load_family
    from budsym.model.description import describe_family as describe_family
    from budsym.model.family import Family as Family
    from budsym.model.model import Model as Model
    from budsym.report.build import build_generated as build_generated
    from budsym.report.driver import write_report as write_report
    from budsym.report.plots import plot_paper as plot_paper
    from budsym.report.plots import plot_scenario as plot_scenario
    from budsym.simulate.driver import enumerate_trials as enumerate_trials
    from budsym.simulate.driver import simulate_trials as simulate_trials
    from budsym.simulate.summary import Simulation as Simulation
    from budsym.verify.results import Counterexample as Counterexample
    from budsym.verify.results import Result as Result
    from budsym.verify.results import Verification as Verification
    from budsym.verify.run import check_statement as check_statement
    from budsym.verify.run import verify_claims as verify_claims
    from budsym.witness.evidence import Evidence as Evidence
    from budsym.witness.evidence import witness_paper as witness_paper

_MODULES = {
    "codegen.design": ("Design", "design_trial"),
    "codegen.driver": ("generate_code",),
    "derive.driver": ("derive_model",),
    "derive.record": ("Derivation", "Step"),
    "errors": ("InputError",),
    "model.catalogue": ("load_family",),
    "model.description": ("describe_family",),
    "model.family": ("Family",),
    "model.model": ("Model",),
    "report.build": ("build_generated",),
    "report.driver": ("write_report",),
    "report.plots": ("plot_paper", "plot_scenario"),
    "simulate.driver": ("enumerate_trials", "simulate_trials"),
    "simulate.summary": ("Simulation",),
    "verify.results": ("Counterexample", "Result", "Verification"),
    "verify.run": ("check_statement", "verify_claims"),
    "witness.evidence": ("Evidence", "witness_paper"),
}

if not TYPE_CHECKING:
    _HOMES = {name: module for module, names in _MODULES.items() for name in names}
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'budsym' has no attribute {name!r}")
        return getattr(import_module(f"budsym.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
