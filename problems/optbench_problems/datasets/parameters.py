"""The parameters that say how a file of samples is read, written once for all the problems that take one."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any

from optbench import Problem
from optbench_problems.formats.layout import PARAMETERS, Layout


def with_layout_parameters(build: Callable[..., Problem]) -> Callable[..., Problem]:
    """Replace a problem's parameter `layout` by one for each field of `Layout`.

    The docstring must end with its section Args, which gains their help.
    """

    @wraps(build)
    def built(**parameters: Any) -> Problem:
        layout = Layout(**{name: parameters.pop(name, None) for name in PARAMETERS})
        return build(**parameters, layout=layout)

    signature = inspect.signature(build)
    own = [parameter for parameter in signature.parameters.values() if parameter.name != "layout"]
    shared = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=field.type)
        for name, field in PARAMETERS.items()
    ]
    vars(built)["__signature__"] = signature.replace(parameters=[*own, *shared])
    helps = [f"    {name}: {field.metadata['help']}" for name, field in PARAMETERS.items()]
    built.__doc__ = "\n".join([inspect.getdoc(build) or "", *helps])
    return built
