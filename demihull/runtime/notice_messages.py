"""Notices, to and from their messages."""

import re
from collections.abc import Iterable, Sequence

from demihull.notices import Notice
from demihull.v1 import common_pb2
from demihull.wording import Kind, Mention, command, named, pieces, plainly, quoted

_KINDS: dict[int, Kind] = {
    common_pb2.Mention.KIND_FIELD: "field",
    common_pb2.Mention.KIND_KEY: "key",
    common_pb2.Mention.KIND_COMMAND: "command",
}
# Hulls, results and runs that release 0.1.0 stored have these in the text of their notices.
_STORED_FLAGS = (
    "bow|calibration|calm-resistance|column|displacement|draught|form-factors?|half|modes|posts|probe-ahead|scale|"
    "separation|speed|symmetric|temperature|tolerance|units?|up|waterline|window|zero-window|zeroed"
)
_STORED_NAME = re.compile(rf"`demihull ([a-z -]+?)(?: --[^`]*)?`|`(\w+)`|(?<= )--({_STORED_FLAGS})\b(?:=(\S*\w))?")


def notice_messages(notices: Iterable[Notice]) -> list[common_pb2.Notice]:
    """Each once, in order."""
    return [
        common_pb2.Notice(code=notice.code, message=notice.message, mentions=mentions_in(notice.template))
        for notice in dict.fromkeys(notices)
    ]


def notices_of(messages: Iterable[common_pb2.Notice]) -> tuple[Notice, ...]:
    return tuple(
        Notice(each.code, template_of(each.message, each.mentions) if each.mentions else _upgraded(each.message))
        for each in messages
    )


def mentions_in(template: str) -> list[common_pb2.Mention]:
    """With their places in its plain text."""
    mentions, end = [], 0
    for piece in pieces(template):
        start, end = end, end + len(piece if isinstance(piece, str) else plainly(piece))
        if isinstance(piece, Mention):
            kind = common_pb2.Mention.Kind.Value(f"KIND_{piece.kind.upper()}")
            mentions.append(common_pb2.Mention(start=start, end=end, kind=kind, name=piece.name, value=piece.value))
    return mentions


def template_of(message: str, mentions: Sequence[common_pb2.Mention]) -> str:
    template, end = "", 0
    for each in mentions:
        if each.kind in _KINDS and end <= each.start <= each.end <= len(message):
            template += f"{message[end : each.start]}{Mention(_KINDS[each.kind], each.name, each.value)}"
            end = each.end
    return template + message[end:]


def _upgraded(message: str) -> str:
    def mention(found: re.Match[str]) -> str:
        words, key, flag, value = found.groups("")
        return command(words) if words else quoted(key) if key else named(flag.replace("-", "_"), value)

    return _STORED_NAME.sub(mention, message)
