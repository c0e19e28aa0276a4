"""Keeps the protos and all that follows from them in order. Needs no network.

Usage: python scripts/protos.py COMMAND
  generate    writes the stubs
  reference   writes the API reference
  check       fails if the stubs or the reference do not match the protos
  lint        runs buf lint and buf format
  breaking    fails if the protos break a client of the last release
  release     records the protos as released, unless they break the last release
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from api_reference import reference_pages
from google.longrunning import operations_proto_pb2
from google.protobuf.descriptor import FileDescriptor
from google.protobuf.descriptor_pb2 import FileDescriptorProto, FileDescriptorSet

from demihull.v1 import _validate

ROOT = Path(__file__).resolve().parent.parent
PROTOS = ROOT / "protos"
STUBS = ROOT / "demihull" / "v1"
REFERENCE = ROOT / "docs" / "reference" / "grpc"
RELEASED = PROTOS / "released.binpb"
TOOLS = Path(sys.executable).parent


def _with_imports(file: FileDescriptor, found: dict[str, FileDescriptorProto]) -> None:
    for dependency in file.dependencies:
        _with_imports(dependency, found)
    found.setdefault(file.name, FileDescriptorProto.FromString(file.serialized_pb))


def _protoc(scratch: Path, *arguments: str) -> None:
    """Runs protoc, giving it other people's protos as the descriptors in their wheels."""
    imports: dict[str, FileDescriptorProto] = {}
    for file in (_validate.DESCRIPTOR, operations_proto_pb2.DESCRIPTOR):
        _with_imports(file, imports)
    descriptors = scratch / "imports.binpb"
    descriptors.write_bytes(FileDescriptorSet(file=imports.values()).SerializeToString())
    sources = sorted(path.relative_to(PROTOS).as_posix() for path in PROTOS.rglob("*.proto"))
    subprocess.run(
        [sys.executable, "-m", "grpc_tools.protoc", "-I.", f"--descriptor_set_in={descriptors}", *arguments, *sources],
        cwd=PROTOS,
        env={**os.environ, "PATH": f"{TOOLS}{os.pathsep}{os.environ['PATH']}"},
        check=True,
    )


def _fresh_stubs(scratch: Path) -> dict[str, str]:
    outputs = (f"--python_out={scratch}", f"--grpc_python_out={scratch}")
    _protoc(scratch, *outputs, f"--mypy_out=quiet:{scratch}", f"--mypy_grpc_out=quiet:{scratch}")
    return {
        path.name: re.sub(
            r"from buf\.validate import validate_pb2 as",
            "from demihull.v1 import _validate as",
            path.read_text(encoding="utf-8"),
        )
        for path in (scratch / "demihull" / "v1").iterdir()
    }


def _committed(folder: Path, pattern: str) -> dict[str, str]:
    return {path.name: path.read_text(encoding="utf-8") for path in folder.glob(pattern)}


def _image(scratch: Path, *arguments: str) -> Path:
    _protoc(scratch, "--include_imports", *arguments, f"--descriptor_set_out={scratch / 'image.binpb'}")
    return scratch / "image.binpb"


def _fresh_reference(scratch: Path) -> dict[str, str]:
    return reference_pages(FileDescriptorSet.FromString(_image(scratch, "--include_source_info").read_bytes()))


def _buf(*arguments: object) -> None:
    subprocess.run([str(TOOLS / "buf"), *map(str, arguments)], cwd=PROTOS, check=True)


def _replace(folder: Path, pattern: str, fresh: dict[str, str]) -> None:
    folder.mkdir(exist_ok=True)
    committed = _committed(folder, pattern)
    for name in committed.keys() - fresh.keys():
        (folder / name).unlink()
    for name, text in fresh.items() - committed.items():
        (folder / name).write_text(text, encoding="utf-8")


def generate(scratch: Path) -> None:
    _replace(STUBS, "*_pb2*", _fresh_stubs(scratch))


def reference(scratch: Path) -> None:
    _replace(REFERENCE, "*.md", _fresh_reference(scratch))


def check(scratch: Path) -> None:
    stubs = _fresh_stubs(scratch).items() ^ _committed(STUBS, "*_pb2*").items()
    pages = _fresh_reference(scratch).items() ^ _committed(REFERENCE, "*.md").items()
    if stale := {name for name, _ in stubs | pages}:
        sys.exit(f"These do not match the protos: {', '.join(sorted(stale))}. Run `make stubs`.")
    print("The stubs and the reference match the protos.")


def lint(scratch: Path) -> None:
    _buf("lint", _image(scratch, "--include_source_info"), "--config", "buf.yaml", "--path", "demihull")
    _buf("format", "--diff", "--exit-code")
    print("The protos pass buf lint and buf format.")


def breaking(scratch: Path) -> None:
    image = _image(scratch, "--include_source_info")
    _buf("breaking", image, "--against", RELEASED, "--config", "buf.yaml", "--path", "demihull")
    print("The protos break no client of the last release.")


def release(scratch: Path) -> None:
    if RELEASED.exists():
        breaking(scratch)
    RELEASED.write_bytes(_image(scratch).read_bytes())


if __name__ == "__main__":
    commands = {command.__name__: command for command in (generate, reference, check, lint, breaking, release)}
    if len(sys.argv) != 2 or sys.argv[1] not in commands:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        try:
            commands[sys.argv[1]](Path(folder))
        except subprocess.CalledProcessError as failure:
            sys.exit(failure.returncode)
