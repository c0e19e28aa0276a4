"""Records a release, for the tests beside this file. Run it once, when a commit is released:

    git worktree add ../released COMMIT
    python -m tests.promises.make_fixtures COMMIT ../released

It writes fixtures/COMMIT/ by running the command lines of recipe/commands.toml with that checkout's code. Extend the
recipe to cover what the release adds. Never record an earlier release again to make a test pass.
"""

import getpass
import inspect
import io
import json
import lzma
import os
import pkgutil
import re
import shlex
import shutil
import socket
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from contextlib import redirect_stdout
from importlib import import_module
from pathlib import Path
from unittest import mock

import numpy as np

import demihull.v1
from demihull.runtime.settings import Settings
from demihull_cli.main import main
from demihull_cli.session import connect
from tests.promises import interface
from tests.promises.programs import printed_by
from tests.promises.releases import ANY, FOLDER, Release, parsed
from tests.running_system import RunningSystem

HERE = Path(__file__).resolve().parent
RECIPE = tomllib.loads((HERE / "recipe" / "commands.toml").read_text(encoding="utf-8"))
PUBLIC_MODULES = ("demihull", "demihull.client", "demihull.hydro.wash_measures", "demihull_acquisition.drivers")
SERVICES = ("geometry", "solver", "solver.worker", "analysis", "acquisition", "console", "cli")
# A worker is stored under the name of its machine.
NAMELESS_HOST = "import socket\nsocket.real_name = socket.gethostname()\nsocket.gethostname = lambda: 'office'\n"
SENTENCE = re.compile(r".* .*\.", re.DOTALL)
NEW_NAME_OR_TIME = re.compile(r"(hulls|results|batches|operations)/.*|office:\d+|\d{4}-\d\d-\d\d[T ].*|\d+\.\d+\.\d+.*")


def run(line):
    """Runs the command in this process, and gives what it printed."""
    print(f"demihull {line}", file=sys.stderr)
    with mock.patch.object(sys, "argv", ["demihull", *shlex.split(line)]), redirect_stdout(io.StringIO()) as printed:
        try:
            main()
        except SystemExit as end:
            if end.code:
                raise
    return printed.getvalue()


def masked(value, *patterns):
    if isinstance(value, dict):
        return {key: masked(each, *patterns) for key, each in value.items()}
    if isinstance(value, list):
        return [masked(each, *patterns) for each in value]
    return ANY if isinstance(value, str) and any(each.fullmatch(value) for each in patterns) else value


def answers_to(lines, *patterns):
    return {line: masked(parsed(line, run(line)), SENTENCE, *patterns) for line in lines}


def pack(folder, archive, left_out=()):
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_LZMA) as packed:
        for file in sorted(folder.rglob("*")):
            if file.is_file() and not any(map(file.match, left_out)):
                packed.write(file, file.relative_to(folder))


def gather_files(checkout):
    """The recipe's files, the release's examples and those of its manual, a hull and a hull's waves."""
    shutil.copytree(HERE / "recipe", ".", dirs_exist_ok=True, ignore=shutil.ignore_patterns("commands.toml"))
    shutil.copytree(checkout / "examples", "examples", ignore=shutil.ignore_patterns("node", "__pycache__"))
    Path("manual").mkdir()
    for page in sorted((checkout / "docs").rglob("*.md")):
        for index, code in enumerate(re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)):
            Path("manual", f"{page.stem}-{index + 1}.py").write_text(code, encoding="utf-8")
    write_ferry(Path("ferry.stl"))
    run("hull export ferry.stl --units mm --draught 1 -o ferry.mlt")
    wash = "wash examples/wigley.csv --method linear --speed 2 --width 3.7 --cut 0.8,1,1.3,1.6 --x=-28:-3:0.04 --json"
    cuts = json.loads(run(wash))["cuts"]
    columns = np.transpose([cuts[0]["x_m"], *(cut["elevation_m"] for cut in cuts)])
    np.savetxt("demihull-cuts.csv", columns, "%.5f", ",", header="x,wave_1,wave_2,wave_3,wave_4", comments="")
    # A campaign keeps one result for a file, and a ranking needs two.
    Path("head-sea.csv").write_bytes(b"# A second variant\n" + Path("examples/tank/head-sea.csv").read_bytes())


def write_ferry(path):
    """Wall-sided, and in millimetres as in the manual. A faired hull would take megabytes in the store."""
    starboard = [(0, -1000), (18_000, -1200), (26_000, -700)]
    plan = [*starboard, (32_000, 0), *((x, -y) for x, y in reversed(starboard))]
    keel, deck = ([(x, y, z) for x, y in plan] for z in (0, 2400))
    facets = []
    for at in range(len(plan)):
        facets += [(keel[at - 1], keel[at], deck[at]), (keel[at - 1], deck[at], deck[at - 1])]
        if at > 1:
            facets += [(keel[0], keel[at], keel[at - 1]), (deck[0], deck[at - 1], deck[at])]
    loops = ("".join(f"vertex {x} {y} {z}\n" for x, y, z in facet) for facet in facets)
    body = "".join(f"facet normal 0 0 0\nouter loop\n{loop}endloop\nendfacet\n" for loop in loops)
    path.write_text(f"solid ferry\n{body}endsolid ferry\n", encoding="utf-8")


def system_on(home, workers=1):
    return RunningSystem(home, "--workers", str(workers), "--rig", "virtual-tank.toml")


def fill_data_folder(home, release):
    """Gives the tokens, and the names for the recipe's braces."""
    os.environ["DEMIHULL_HOME"] = str(home)
    holders = {"admin": "--role admin", "north": "--role designer --office north-yard", "revoked": "--role viewer"}
    tokens = {name: run(f"token create {options} --note {name}").strip() for name, options in holders.items()}
    run(f"token revoke {tokens['revoked']}")
    os.environ["DEMIHULL_TOKEN"] = tokens["admin"]
    names = {}

    def store(line):
        label, _, line = line.rpartition(" = ")
        printed = run(line.format(**names))
        if label:
            names[label] = re.search(r"(batches|operations|results)/[\w-]+", printed)[0]

    with system_on(home) as system:
        shutil.copy(system.profile_path, ".")
        for line in RECIPE["fill"]:
            store(line)
        with mock.patch.dict(os.environ, DEMIHULL_TOKEN=tokens["north"]):
            run(RECIPE["fill_another_office"])
    with system_on(home, workers=0):
        store(RECIPE["leave_waiting"])
        (home / "up.out").unlink()
        run(f"backup {shlex.quote(str(release.folder / 'backup.zip'))}")
    pack(home, release.folder / "data-folder.zip", left_out=("logs/*",))
    pack(Path(), release.folder / "files.zip")
    return tokens, names


def record_answers(release, scratch, tokens, names):
    answers = {"tokens": tokens, "names": names, "alone": {}}
    os.environ["DEMIHULL_HOME"] = str(home := release.unpack("data-folder.zip", scratch / "copy"))
    answers["at_rest"] = answers_to(RECIPE["at_rest"])
    with system_on(home) as system:
        shutil.copy(system.profile_path, ".")
        answers["stored"] = answers_to(line.format(**names) for line in RECIPE["stored"])
        answers["queued"] = answers_to((line.format(**names) for line in RECIPE["queued"]), NEW_NAME_OR_TIME)
        programs = {path.name: printed_by(path) for path in sorted(Path("manual").glob("*.py"))}
        answers["manual"] = masked(programs, SENTENCE, NEW_NAME_OR_TIME)
    del os.environ["DEMIHULL_TOKEN"]
    for group, lines in RECIPE["alone"].items():
        os.environ["DEMIHULL_HOME"] = str(scratch / group)
        both = [line + form for line in lines for form in ([""] if "--json" in line else [" --json", " --csv"])]
        answers["alone"][group] = answers_to(both, NEW_NAME_OR_TIME)
    answers["bulbs.py"] = subprocess.check_output([sys.executable, "examples/bulbs.py"], encoding="utf-8")
    (release.folder / "answers.json.xz").write_bytes(lzma.compress(json.dumps(answers).encode()))


def is_ours(thing):
    module = getattr(thing, "__module__", None) or ""
    return module.startswith("demihull") and not module.startswith("demihull.v1")


def python_names():
    """Each public name, with its parameters if users call it."""
    names = ["demihull:__version__", "demihull_cli.session:connect"]
    names += [f"demihull.v1.{each.name}" for each in pkgutil.iter_modules(demihull.v1.__path__) if each.name[0] != "_"]
    for module in map(import_module, PUBLIC_MODULES):
        own = [name for name, each in vars(module).items() if getattr(each, "__module__", "") == module.__name__]
        names += [f"{module.__name__}:{name}" for name in getattr(module, "__all__", own) if name[0] != "_"]
    for name in list(names):
        if inspect.isclass(kind := interface.find(name)):
            members = {each for base in kind.__mro__ if is_ours(base) for each in vars(base)}
            members |= set(getattr(kind, "__dataclass_fields__", ()))
            names += [f"{name}.{each}" for each in sorted(members) if each[0] != "_" or each == "__enter__"]

    def is_called(thing):
        if inspect.isclass(thing):
            # Only the client makes its parts and its results.
            return is_ours(thing) and inspect.isfunction(thing.__init__) and "._rpc." not in thing.__module__
        return inspect.isroutine(thing) and is_ours(thing)

    things = {name: interface.find(name) for name in names}
    return {name: interface.parameters(each) if is_called(each) else None for name, each in things.items()}


def record_interface(release):
    with connect(None) as client:
        parts = {name: type(part).__name__ for name, part in vars(client).items() if name[0] != "_"}
    sections = {
        "commands": interface.command_line(),
        "python": python_names(),
        "client": parts,
        "processes": {"modules": [f"demihull_{name}" for name in SERVICES], "settings": [*Settings().to_environment()]},
    }
    # An entry a line, so that the file can be searched and two releases compared.
    texts = (
        f'"{title}": {{\n' + ",\n".join(f'"{key}": {json.dumps(each)}' for key, each in entries.items()) + "\n}"
        for title, entries in sections.items()
    )
    (release.folder / "interface.json").write_text("{\n" + ",\n".join(texts) + "\n}\n", encoding="utf-8")


def refuse_private_words(release, words):
    pattern = re.compile(b"|".join(rb"(?<![\w.])%b(?!\w)" % re.escape(str(word).encode()) for word in words))
    files = [(file.name, file.read_bytes()) for file in release.folder.iterdir()]
    for name, content in files:
        if name.endswith(".zip"):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                files += [(f"{name}/{member}", archive.read(member)) for member in archive.namelist()]
        elif found := pattern.search(lzma.decompress(content) if name.endswith(".xz") else content):
            sys.exit(f"{name} holds {found[0].decode()}, which is this machine's. Do not commit it.")


def record(release, checkout, scratch):
    if not Path(demihull.__file__).is_relative_to(checkout):
        sys.exit(f"Python took demihull from {demihull.__file__}, and not from {checkout}.")
    release.folder.mkdir(parents=True)
    gather_files(checkout)
    record_answers(release, scratch, *fill_data_folder(scratch / "system", release))
    record_interface(release)
    refuse_private_words(release, [scratch, checkout, HERE.parents[1], sys.prefix, socket.real_name, getpass.getuser()])


def start_with_code_of(commit, checkout):
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "sitecustomize.py").write_text(NAMELESS_HOST, encoding="utf-8")
        (files := Path(scratch, "files")).mkdir()
        path = [scratch, checkout, checkout / "apps", *(checkout / "services").iterdir(), HERE.parents[1]]
        environment = {name: value for name, value in os.environ.items() if not name.startswith("DEMIHULL_")}
        environment |= {"PYTHONPATH": os.pathsep.join(map(str, path)), "GRPC_VERBOSITY": "NONE"}
        environment |= {"DEMIHULL_HOME": str(Path(scratch, "home")), "DEMIHULL_OWNER": "ana"}
        return subprocess.call([sys.executable, "-P", __file__, commit, checkout, scratch], cwd=files, env=environment)


if __name__ == "__main__":
    match sys.argv[1:]:
        case [commit, checkout]:
            sys.exit(start_with_code_of(commit, Path(checkout).resolve()))
        case [commit, checkout, scratch]:
            record(Release(FOLDER / commit), Path(checkout), Path(scratch))
        case _:
            sys.exit(__doc__)
