"""A statement in LaTeX, with a seeded choice among the ways in which people write each part."""

from auditing import read

from budsym import InputError

_RELATIONS = {"<=": [r"\le", r"\leq"], ">=": [r"\ge", r"\geq"], "!=": [r"\ne", r"\neq"], "~=": [r"\approx"]}
_NAMES = {"pi": r"\pi", "oo": r"\infty"}
_COMMANDS = {name: f"\\{name}" for name in "exp log ln sin cos tan cot sinh cosh tanh min max det Phi".split()}
_COMMANDS |= {
    "atan": r"\arctan",
    "gamma": r"\Gamma",
    "Phi_inv": r"\Phi^{-1}",
    "z": r"\Phi^{-1}",
    "O": "O",
    "O_P": "O_P",
}


def latex_of(case, pick):
    """None if the plain text is refused, or has a part with no spelling here."""

    def bracketed(text):
        return pick([f"({text})", rf"\left({text}\right)", rf"\bigl({text}\bigr)"])

    def tight(node):
        return spelt(node) if node.kind == "name" or node.value.isdigit() else bracketed(spelt(node))

    def factor(node):
        is_loose = node.kind in ("add", "neg") or node.value in ("limit", "integrate", "diff")
        return bracketed(spelt(node)) if is_loose else spelt(node)

    def spellings(node):
        args = node.args
        parts = [spelt(part) for part in args]
        match node.value if node.kind == "call" else node.kind:
            case "number":
                digits, _, exponent = node.value.partition("e")
                return [rf"{digits} \times 10^{{{exponent}}}" if exponent else digits]
            case "name":
                return [_NAMES.get(node.value, node.value)]
            case "chain":
                return [f"{parts[0]} {sign} {parts[1]}" for sign in _RELATIONS.get(node.value, [node.value])]
            case "add":
                terms = (spelt(term) if term.kind == "neg" else f"+ {factor(term)}" for term in args)
                return [" ".join(terms).removeprefix("+ ")]
            case "neg":
                return [f"- {factor(args[0])}"]
            case "mul":
                side_by_side = [r" \, "] if all(part.kind in ("name", "call") for part in args[1:]) else []
                return [sign.join(map(factor, args)) for sign in (r" \cdot ", r" \times ", *side_by_side)]
            case "div":
                return [rf"\{command}{{{parts[0]}}}{{{parts[1]}}}" for command in ("frac", "dfrac", "tfrac")]
            case "pow":
                return [f"{tight(args[0])}^{{{parts[1]}}}"]
            case "sqrt":
                return [rf"\sqrt{{{parts[0]}}}"]
            case "exp":
                return [f"e^{{{parts[0]}}}", rf"\mathrm{{e}}^{{{parts[0]}}}", rf"\exp{bracketed(parts[0])}"]
            case "abs":
                return [rf"\left|{parts[0]}\right|", rf"\lvert {parts[0]} \rvert"]
            case "floor" | "ceil":
                return [rf"\l{node.value} {parts[0]} \r{node.value}"]
            case "factorial":
                return [f"{tight(args[0])}!"]
            case "diff":
                order = f"^{parts[2]}" if args[2:] else ""
                return [
                    rf"\frac{{{d}{order}}}{{{d} {parts[1]}{order}}} {bracketed(parts[0])}" for d in ("d", r"\partial")
                ]
            case "limit":
                side = "" if not args[3:] else "^-" if args[3].kind == "neg" else "^+"
                return [
                    rf"\lim_{{{parts[1]} {to} {parts[2]}{side}}} {factor(args[0])}" for to in (r"\to", r"\rightarrow")
                ]
            case "integrate":
                return [
                    rf"\int_{{{parts[2]}}}^{{{parts[3]}}} {factor(args[0])} \, {d}{parts[1]}"
                    for d in ("d", r"\mathrm{d}")
                ]
        if node.kind != "call" or node.value == "subs":
            raise LookupError(node.kind)
        return [_COMMANDS.get(node.value, rf"\operatorname{{{node.value}}}") + bracketed(", ".join(parts))]

    def spelt(node):
        return pick(spellings(node))

    try:
        return spelt(read(case.text, case.symbols)[0])
    except (InputError, LookupError):
        return None
