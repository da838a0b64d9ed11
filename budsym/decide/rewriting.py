"""A statement with its laws in standard form and users' functions written out, as the prover and the audit see it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from budsym.decide.theory import OutcomeLaw, Theory
from budsym.formula.tree import FormulaError, Node, call, name, number
from budsym.probability.conventions import Convention, family_of, in_standard_form, possible_conventions


@dataclass
class Rewriter:
    """A law that fits several conventions follows the one `chosen` for its family; `open` collects the choices."""

    theory: Theory
    chosen: Mapping[str, Convention] = field(default_factory=dict)
    open: dict[str, list[Convention]] = field(default_factory=dict)
    settled: dict[str, Convention] = field(default_factory=dict)  # by one law of the family, as N(mu, sigma^2) does
    functions: dict[str, tuple[list[str], Node]] = field(default_factory=dict)  # the arguments' names, and the body
    outcome_laws: dict[Node, OutcomeLaw] = field(default_factory=dict)

    def __call__(self, tree: Node) -> Node:
        if tree.kind == "chain" and tree.value == "->":
            return tree  # a limit law is the theory's to read
        tree = tree.map(self)
        if tree.kind == "law":
            return self._law(tree)
        return self._call(tree) if tree.kind == "call" and tree.value.rstrip("'") in self.functions else tree

    def _law(self, node: Node) -> Node:
        if outcome := self.theory.outcome_law(node):
            self.outcome_laws[outcome.node] = outcome
            return outcome.node
        options, family = possible_conventions(node), family_of(node)
        by_position = all(argument.kind != "keyword" for argument in node.args)
        if len(options) > 1:
            known = self.open.setdefault(family, [])
            known += [option for option in options if option not in known]
        elif by_position:
            self.settled[family] = options[0]
        preferred = self.chosen.get(family, options[0])
        fits = preferred in options or (by_position and len(options) > 1)
        return in_standard_form(node, preferred if fits else options[0])

    def _call(self, node: Node) -> Node:
        function = node.value.rstrip("'")
        (variables, body), order = self.functions[function], node.value.count("'")
        if len(node.args) != len(variables):
            raise FormulaError(f"{function} takes {len(variables)} argument{'s' * (len(variables) > 1)}", node.at)
        body = call("diff", body, name(variables[0]), number(order)) if order else body
        pairs = (part for variable, value in zip(variables, node.args, strict=True) for part in (name(variable), value))
        return Node("call", (body, *pairs), "subs", node.at)

    @property
    def choices(self) -> dict[str, list[Convention]]:
        return {each: [self.settled[each]] if each in self.settled else found for each, found in self.open.items()}

    @property
    def conventions(self) -> list[Convention]:
        """Those followed where there was a choice."""
        return [self.chosen.get(family, options[0]) for family, options in self.open.items()]
