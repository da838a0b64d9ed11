from .codegen.driver import generate_code as generate_code
from .derive.driver import derive_model as derive_model
from .derive.record import Derivation as Derivation
from .derive.record import Step as Step
from .design.driver import Design as Design
from .design.driver import design_trial as design_trial
from .errors import InputError as InputError
from .model.catalogue import load_family as load_family
from .model.description import describe_family as describe_family
from .model.family import Family as Family
from .model.model import Model as Model
from .report.build import build_generated as build_generated
from .report.driver import write_report as write_report
from .report.plots import plot_paper as plot_paper
from .report.plots import plot_scenario as plot_scenario
from .simulate.driver import enumerate_trials as enumerate_trials
from .simulate.driver import simulate_trials as simulate_trials
from .simulate.summary import Simulation as Simulation
from .verify.claims import Remark as Remark
from .verify.driver import check_statement as check_statement
from .verify.driver import verify_claims as verify_claims
from .verify.results import Counterexample as Counterexample
from .verify.results import Result as Result
from .verify.results import Verification as Verification
from .witness.evidence import Evidence as Evidence
from .witness.evidence import witness_paper as witness_paper

__version__: str
