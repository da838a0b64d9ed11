"""The committed folder generated/: code and reports for the built-in families, and the check of the paper."""

import os
from pathlib import Path

from budsym.claims.driver import verify_claims
from budsym.claims.files import paper_path, read_claims
from budsym.codegen.driver import LANGUAGES, source_files
from budsym.report import documents
from budsym.report.driver import PAPER_REPORT
from budsym.support.errors import InputError
from budsym.support.files import is_generated, slug, write_files
from budsym.support.workers import Progress
from budsym.trials.model.catalogue import BUILT_IN
from budsym.trials.model.model import Model

_CLAIMS = Path("derivations", "paper.toml")


def build_generated(
    root: str | os.PathLike[str] | None = None, *, check: bool = False, progress: Progress | None = None
) -> dict[Path, str]:
    """Bring `root`/generated up to date, or with `check` change nothing.

    Returns the files that were "stale", "missing" or "orphaned". `root` is by default the checkout that holds
    the current folder, or else that folder.
    """
    checkouts = (folder for folder in (Path.cwd(), *Path.cwd().parents) if (folder / _CLAIMS).is_file())
    top = Path(os.path.relpath(next(checkouts, Path())) if root is None else root)
    claims = top / _CLAIMS
    return synchronise(top / "generated", _wanted(claims if claims.is_file() else None, progress), check)


def _wanted(claims: Path | None, progress: Progress | None) -> dict[str, str]:
    styles = list(map(documents.Style, documents.SUFFIXES))
    verification = verify_claims(claims, progress=progress)
    stated = read_claims(claims or paper_path()).claims
    files = {
        f"reports/{PAPER_REPORT}{style.suffix}": documents.claims_report(verification, stated, style, True)
        for style in styles
    }
    for done, family in enumerate(BUILT_IN, 1):
        model = Model(family)
        files |= {
            f"reports/{slug(family)}_formulas{style.suffix}": documents.formula_sheet(model, style) for style in styles
        }
        for language in () if model.family.density else LANGUAGES:
            files |= {f"{language}/{name}": text for name, text in source_files(model, language).items()}
        if progress:
            progress(done, len(BUILT_IN))
    return files


def synchronise(folder: Path, wanted: dict[str, str], check: bool) -> dict[Path, str]:
    present = {path for path in folder.rglob("*") if not path.is_dir() and not _is_clutter(path.relative_to(folder))}
    orphans = sorted(present - {folder / name for name in wanted})
    outdated = {
        name: text
        for name, text in wanted.items()
        if not (folder / name).is_file() or (folder / name).read_bytes() != text.encode()
    }
    changes = {folder / name: "stale" if folder / name in present else "missing" for name in outdated}
    if not check:
        write_files(folder, outdated)
        for path in filter(is_generated, orphans):
            path.unlink()
        if foreign := [path for path in orphans if os.path.lexists(path)]:
            raise InputError(f"{foreign[0]} is left alone, since budsym did not generate it; move it out of {folder}")
    return changes | dict.fromkeys(orphans, "orphaned")


def _is_clutter(path: Path) -> bool:
    return any(part == "__pycache__" or part.startswith(".") for part in path.parts)
