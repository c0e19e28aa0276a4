"""Makes a function of the library out of a workflow and its declared inputs."""

import difflib
import functools
import inspect
import reprlib
from collections.abc import Callable
from dataclasses import replace
from typing import Any, ParamSpec, TypeVar, get_args

from demihull.cases.inputs import Input, declared, inputs_of
from demihull.cases.vocabulary import in_own_words, naming
from demihull.notices import Notice, Severity, listening, notify
from demihull.runtime.errors import DemihullError, InvalidInputError
from demihull.wording import named
from demihull.workflows.result import Result

_Parameters = ParamSpec("_Parameters")
_Returned = TypeVar("_Returned")
_Parameter = inspect.Parameter


def workflow(**texts: str) -> Callable[[Callable[_Parameters, _Returned]], Callable[_Parameters, _Returned]]:
    """Each parameter has an Input, or is `**inputs: Unpack[a TypedDict]`. `texts` replace those of shared inputs.

    The workflow gets only the values that were given, each in its form. Its notes, warnings and errors name its inputs.
    The function that this makes has them all in its signature, in its docstring, and as `inputs`.
    """

    def decorate(function: Callable[_Parameters, _Returned]) -> Callable[_Parameters, _Returned]:
        signature, inputs = _spelled_out(function)
        inputs |= {name: replace(inputs[name], text=text) for name, text in texts.items()}

        @functools.wraps(function)
        def run(*arguments: Any, **keywords: Any) -> Any:
            for name in keywords.keys() - inputs.keys():
                near = "".join(f" Did you mean {each!r}?" for each in difflib.get_close_matches(name, inputs, 1))
                raise TypeError(f"{function.__name__}() got an unexpected keyword argument {name!r}.{near}")
            given = signature.bind(*arguments, **keywords).arguments
            values = {
                name: _converted(name, inputs[name], value)
                for name, value in given.items()
                if value is not None or signature.parameters[name].default is _Parameter.empty
            }
            return _run(function, inputs, {name: value for name, value in values.items() if value is not False})

        summary, *returns = inspect.cleandoc(function.__doc__ or "").partition("\n\nReturns:")
        arguments = "".join(
            f"\n    {name} ({each.form.types}){f' [{each.unit}]' * bool(each.unit)}: {each.text}"
            for name, each in inputs.items()
        )
        if not returns[0] and isinstance(kind := signature.return_annotation, type) and issubclass(kind, Result):
            returns = [f"\n\nReturns:\n    {kind.__name__}: {str(kind.__doc__).splitlines()[0]}"]
        run.__doc__ = summary + f"\n\nArgs:{arguments}" * bool(inputs) + "".join(returns)
        vars(run).update(__signature__=signature, inputs=inputs, summary=summary)
        return run

    return decorate


def _spelled_out(function: Callable[..., object]) -> tuple[inspect.Signature, dict[str, Input]]:
    signature, parameters, inputs = inspect.signature(function), [], {}
    for name, parameter in signature.parameters.items():
        if parameter.kind is not _Parameter.VAR_KEYWORD:
            inputs[name] = declared(name, parameter.annotation)
            parameters.append(parameter.replace(annotation=_Types(inputs[name].form.types)))
            continue
        (table,) = get_args(parameter.annotation)
        for key, each in inputs_of(table).items():
            default = _Parameter.empty if key in table.__required_keys__ else False if each.kind is bool else None
            inputs[key] = each
            parameters.append(
                _Parameter(key, _Parameter.KEYWORD_ONLY, default=default, annotation=_Types(each.form.types))
            )

    def rank(each: inspect.Parameter) -> tuple[bool, ...]:
        """What must be given comes first, and what concerns the output last."""
        is_keyword, is_own = each.kind is each.KEYWORD_ONLY, each.name in signature.parameters
        return is_keyword, inputs[each.name].group == "Output", each.default is not each.empty, is_keyword and is_own

    parameters.sort(key=rank)
    return signature.replace(parameters=parameters), {each.name: inputs[each.name] for each in parameters}


class _Types(str):
    """Shown in a signature without quotes."""

    def __repr__(self) -> str:
        return str(self)


def _converted(name: str, each: Input, value: object) -> object:
    try:
        return each.form.convert(value)
    except (TypeError, ValueError, OverflowError) as error:
        usual = f"Give it as {each.form.types}{f', in {each.unit}' * bool(each.unit)}."
        shown = f"a {type(value).__name__}" if "\n" in repr(value) else reprlib.repr(value)
        message = f"{named(name)} is {shown}. {error if isinstance(error, DemihullError) else usual}"
        raise InvalidInputError(message, reason="FIELD_INVALID", field=name) from None


def _run(function: Callable[..., object], inputs: dict[str, Input], values: dict[str, Any]) -> object:
    heard: dict[Severity, dict[Notice, None]] = {"note": {}, "warning": {}}

    def hear(severity: Severity, notice: Notice) -> None:
        if (notice := Notice(notice.code, in_own_words(notice.template, inputs, values))) not in heard[severity]:
            heard[severity][notice] = None
            if caller:
                caller(severity, notice)

    with listening(hear) as caller, naming(inputs, values):
        result = function(**values)
    if isinstance(result, Result):
        result.notes, result._warnings = tuple(heard["note"]), tuple(heard["warning"])
        result.errors = tuple(error.reworded(in_own_words(error.template, inputs)) for error in result.errors)
        result._given = {name: value for name, value in values.items() if not callable(value)}
    elif not caller:
        notify("warning", *heard["warning"])
    return result
