"""Writes the API reference from the protos' descriptors and comments: a page for each proto, and an index."""

import re
from collections.abc import Iterator
from pathlib import PurePosixPath

from google.protobuf.descriptor_pb2 import (
    DescriptorProto,
    EnumDescriptorProto,
    FieldDescriptorProto,
    FileDescriptorProto,
    FileDescriptorSet,
)
from google.protobuf.text_format import MessageToString

from demihull.runtime.access.roles import ROLES_OF_RPC, Role

_HEADER = "<!-- Generated from the protos by `make stubs`. -->"
_PACKAGE = ".demihull.v1."
# Field numbers in descriptor.proto, of which a comment's path is made.
_MESSAGES, _ENUMS, _SERVICES = 4, 5, 6
_MEMBERS, _NESTED_MESSAGES, _NESTED_ENUMS = 2, 3, 4

_Path = tuple[int, ...]


def reference_pages(image: FileDescriptorSet) -> dict[str, str]:
    """Markdown by file name. The image must hold source info."""
    files = sorted((file for file in image.file if file.name.startswith("demihull/")), key=lambda file: file.name)
    homes = {each.name: _page_name(file) for file in files for each in (*file.message_type, *file.enum_type)}
    index = [_HEADER, "# API reference", "", "[Calling the services](../grpc.md) says how they fit together.", ""]
    index += ["| Proto | Services |", "|---|---|"]
    index += [f"| [{file.name}]({_page_name(file)}) | {', '.join(s.name for s in file.service)} |" for file in files]
    pages = {"README.md": index} | {_page_name(file): list(_Page(file, homes).lines()) for file in files}
    return {name: re.sub(r"\n{3,}", "\n\n", "\n".join(lines)).rstrip() + "\n" for name, lines in pages.items()}


def _page_name(file: FileDescriptorProto) -> str:
    return f"{PurePosixPath(file.name).stem}.md"


class _Page:
    def __init__(self, file: FileDescriptorProto, homes: dict[str, str]) -> None:
        self._file, self._homes = file, homes
        self._comments = {tuple(place.path): place.leading_comments for place in file.source_code_info.location}

    def lines(self) -> Iterator[str]:
        yield from (_HEADER, f"# {self._file.name}")
        for index, service in enumerate(self._file.service):
            yield from self._section(service.name, (_SERVICES, index), "RPC", "Takes", "Returns", "Roles", "Meaning")
            for number, method in enumerate(service.method):
                roles = ROLES_OF_RPC.get(f"{self._file.package}.{service.name}/{method.name}", frozenset())
                yield _row(
                    f"`{method.name}`",
                    "stream " * method.client_streaming + self._link(method.input_type),
                    "stream " * method.server_streaming + self._link(method.output_type),
                    ", ".join(role for role in Role if role in roles),
                    self._comment((_SERVICES, index, _MEMBERS, number)),
                )
        for index, message in enumerate(self._file.message_type):
            yield from self._message(message.name, message, (_MESSAGES, index))
        for index, enum in enumerate(self._file.enum_type):
            yield from self._enum(enum.name, enum, (_ENUMS, index))

    def _message(self, name: str, message: DescriptorProto, path: _Path) -> Iterator[str]:
        yield from self._section(name, path, *(("Field", "Type", "Bounds", "Meaning") if message.field else ()))
        maps = {nested.name: nested for nested in message.nested_type if nested.options.map_entry}
        for index, field in enumerate(message.field):
            if entry := maps.get(field.type_name.rpartition(".")[2]):
                kind = f"map of {self._type(entry.field[0])} to {self._type(entry.field[1])}"
            elif field.HasField("oneof_index") and not field.proto3_optional:
                kind = f"{self._type(field)}, one of `{message.oneof_decl[field.oneof_index].name}`"
            else:
                repeated = field.label == FieldDescriptorProto.LABEL_REPEATED
                kind = "repeated " * repeated + "optional " * field.proto3_optional + self._type(field)
            yield _row(f"`{field.name}`", kind, _bounds(field), self._comment((*path, _MEMBERS, index)))
        for index, nested in enumerate(message.nested_type):
            if nested.name not in maps:
                yield from self._message(f"{name}.{nested.name}", nested, (*path, _NESTED_MESSAGES, index))
        for index, enum in enumerate(message.enum_type):
            yield from self._enum(f"{name}.{enum.name}", enum, (*path, _NESTED_ENUMS, index))

    def _enum(self, name: str, enum: EnumDescriptorProto, path: _Path) -> Iterator[str]:
        yield from self._section(name, path, "Value", "Meaning")
        for index, value in enumerate(enum.value):
            yield _row(f"`{value.name}`", self._comment((*path, _MEMBERS, index)))

    def _section(self, title: str, path: _Path, *columns: str) -> Iterator[str]:
        yield from ("", f"## {title}", "", self._comment(path), "")
        if columns:
            yield from (_row(*columns), "|---" * len(columns) + "|")

    def _comment(self, path: _Path) -> str:
        return " ".join(self._comments.get(path, "").split()).replace("<", "&lt;")

    def _type(self, field: FieldDescriptorProto) -> str:
        return self._link(field.type_name) or FieldDescriptorProto.Type.Name(field.type).removeprefix("TYPE_").lower()

    def _link(self, type_name: str) -> str:
        if not type_name.startswith(_PACKAGE):
            return type_name.lstrip(".")
        name = type_name.removeprefix(_PACKAGE)
        home = self._homes[name.partition(".")[0]]
        return f"[{name}]({'' if home == _page_name(self._file) else home}#{name.replace('.', '').lower()})"


def _bounds(field: FieldDescriptorProto) -> str:
    rules = " ".join(
        MessageToString(value, as_one_line=True) for key, value in field.options.ListFields() if key.is_extension
    )
    # The outer braces only repeat the field's type.
    return f"`{re.sub(r'^[a-z0-9]+ [{] (.*) [}]$', lambda found: found[1], rules)}`" if rules else ""


def _row(*cells: str) -> str:
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"
