"""Rules of the design that hold for the whole package. `lint-imports` checks those about imports."""

import ast
from collections import defaultdict
from pathlib import Path

import budsym

PACKAGE = Path(budsym.__file__).parent
MODULES = {
    path.relative_to(PACKAGE).as_posix(): ast.parse(path.read_text(encoding="utf-8"))
    for path in sorted(PACKAGE.rglob("*.py"))
}
SPLITTERS = ("split", "rsplit", "partition", "rpartition")


def modules_with(is_wanted):
    return [name for name, module in MODULES.items() if any(map(is_wanted, ast.walk(module)))]


def test_no_two_classes_share_a_name():
    places = defaultdict(list)
    for name, module in MODULES.items():
        for part in ast.walk(module):
            if isinstance(part, ast.ClassDef):
                places[part.name].append(name)
    assert {name: paths for name, paths in places.items() if len(paths) > 1} == {}


def test_names_are_taken_apart_in_one_place():
    def splits_at_underscore(part):
        is_split = isinstance(part, ast.Call) and getattr(part.func, "attr", "") in SPLITTERS
        return is_split and bool(part.args) and getattr(part.args[0], "value", None) == "_"

    assert modules_with(splits_at_underscore) == ["support/names.py"]


def test_sets_of_letters_are_made_in_one_place():
    def makes_letters(part):
        return isinstance(part, ast.Call) and ast.unparse(part.func).endswith(("Letters", "Marks", "Initials"))

    assert modules_with(makes_letters) == ["language/letters.py"]
