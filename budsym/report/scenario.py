"""A worked scenario's tables, for a formula sheet."""

from budsym.trials.design.result import Design
from budsym.trials.design.tables import answer_tables, detail_tables
from budsym.trials.scenarios.output import TextTable


def design_tables(design: Design) -> list[TextTable]:
    """For a single scenario, with the answer first."""
    return answer_tables(design) + detail_tables(design)
