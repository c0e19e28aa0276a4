"""Whatever a script could type or import in a release is still there."""

from importlib.util import find_spec

import pytest

from demihull.runtime.settings import Settings
from tests.promises import interface

BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD", "VAR_POSITIONAL")


def syntax_changes(then, now):
    if now["arguments"][: len(then["arguments"])] != then["arguments"]:
        yield f"the arguments were {then['arguments']}, and are {now['arguments']}"
    yield from (f"{option} is gone" for option in then["options"] if option not in now["options"])
    yield from (f"{name} has become required" for name in now["required"] if name not in then["required"])


def signature_changes(then, now):
    ordered = [name for name, kind, _ in then if kind in BY_POSITION]
    if [name for name, kind, _ in now if kind in BY_POSITION][: len(ordered)] != ordered:
        yield f"its first parameters are no longer {ordered}"
    left = {name: (kind, default) for name, kind, default in now}
    for name, kind, default in then:
        kind_now, default_now = left.pop(name, (None, None))
        if kind_now not in (kind, "POSITIONAL_OR_KEYWORD"):
            yield f"{name} can no longer be given as {kind}"
        elif default not in (None, default_now):
            yield f"the default of {name} was {default}, and is {default_now}"
    yield from (
        f"{name} is new and required" for name, (kind, default) in left.items() if not default and "VAR" not in kind
    )


def test_every_command_keeps_its_arguments_flags_and_variables(release):
    then, now = release.interface["commands"], interface.command_line()
    assert [words for words in then if words not in now] == []
    assert [f"{words}: {change}" for words in then for change in syntax_changes(then[words], now[words])] == []


def test_every_python_name_is_there_and_takes_the_same_calls(release):
    found = []
    for name, then in release.interface["python"].items():
        thing = interface.find(name)
        if then is not None:
            found += [f"{name}: {change}" for change in signature_changes(then, interface.parameters(thing))]
    assert found == []


def test_a_client_keeps_its_parts(release, client):
    then = release.interface["client"]
    assert {name: type(getattr(client, name)).__name__ for name in then} == then


def test_every_process_keeps_its_module_and_its_settings(release):
    then = release.interface["processes"]
    assert [module for module in then["modules"] if not find_spec(f"{module}.__main__")] == []
    assert set(then["settings"]) <= Settings().to_environment().keys()


@pytest.mark.parametrize(
    ("now", "breaks"),
    [
        (lambda hull, speed=1, *, depth=None, trim=0: None, False),
        (lambda hull, speed=1, depth=None: None, False),
        (lambda speed, hull=1, *, depth=None: None, True),
        (lambda hull, speed=2, *, depth=None: None, True),
        (lambda hull, *, speed=1, depth=None: None, True),
        (lambda hull, speed=1: None, True),
        (lambda hull, speed=1, *, depth=None, trim: None, True),
    ],
)
def test_only_a_signature_that_breaks_a_call_counts_as_changed(now, breaks):
    then = interface.parameters(lambda hull, speed=1, *, depth=None: None)
    assert any(signature_changes(then, interface.parameters(now))) == breaks
