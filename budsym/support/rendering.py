"""The one Jinja renderer, for code and for reports."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2
from jinja2.sandbox import SandboxedEnvironment

from budsym.support.errors import InputError
from budsym.support.files import NOTICE, read_text


def render(template: str, folders: Sequence[Path], filters: Mapping[str, Callable[..., Any]], /, **values: Any) -> str:
    """Render the first `template` found in `folders`. Its delimiters clash with none of TeX, C and R."""

    def load(name: str) -> str | None:
        return next((read_text(folder / name) for folder in folders if (folder / name).is_file()), None)

    environment = SandboxedEnvironment(
        loader=jinja2.FunctionLoader(load),
        undefined=jinja2.StrictUndefined,
        block_start_string="<%",
        block_end_string="%>",
        variable_start_string="<<",
        variable_end_string=">>",
        comment_start_string="<#",
        comment_end_string="#>",
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(filters)
    try:
        return environment.get_template(template).render(marker=NOTICE, **values)
    except jinja2.TemplateSyntaxError as error:
        raise InputError(f"template {error.name}, line {error.lineno}: {error.message}") from None
    except jinja2.TemplateNotFound as error:
        raise InputError(f"template {template}: there is no template {error.name}") from None
    except InputError:
        raise
    except Exception as error:  # a user's template can fail in any way
        raise InputError(f"template {template}: {error}") from None
