"""JSON text to and from declared types, with every number read from its digits."""

import json
import re
from itertools import accumulate
from typing import Any, Literal, TypeVar, get_args, get_origin

import msgspec

from osd import limits
from osd.errors import InputError, quoted
from osd.exact import Rational, rational

T = TypeVar("T")


class _Digits:
    """A JSON number that Python would round, or refuse for its length."""

    def __init__(self, text: str) -> None:
        self.text = text

    def __repr__(self) -> str:
        return self.text


def _integer(text: str) -> int | _Digits:
    return int(text) if len(text) < 100 else _Digits(text)


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        seen: set[str] = set()
        for name, _ in pairs:
            if name in seen:
                raise InputError("", f"the field {quoted(name)} appears twice in one object")
            seen.add(name)
    return fields


_DECODER = json.JSONDecoder(
    parse_float=_Digits, parse_int=_integer, parse_constant=_Digits, object_pairs_hook=_object
)
_ENCODER = msgspec.json.Encoder(enc_hook=str)
_OPENING = re.compile(r'[\s\ufeff]*(\{|\[\s*([][{"]|$))')
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))
_ESCAPE = re.compile(r"\\(?:\\|ud[89ab]..\\ud[c-f]..|(ud[89a-f]..))", re.IGNORECASE)


def is_json(text: str) -> bool:
    """Does `text` open as a JSON object or a list of them does? A title in brackets does not."""
    return _OPENING.match(text) is not None


def parse(text: str) -> Any:
    """Lists, dictionaries and atoms, to be passed to `convert`."""
    text = text.removeprefix("\ufeff")
    if _is_too_deep(text):
        raise InputError("", f"JSON is nested past the limit, {limits.JSON_NESTING}")
    try:
        document = _DECODER.decode(text)
        _refuse_lone_surrogates(text)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(place, f"not valid JSON: {error.msg.removesuffix(' at')}") from None
    return document


def _is_too_deep(text: str) -> bool:
    if text.count("[") + text.count("{") <= limits.JSON_NESTING:
        return False
    unescaped = text.encode(errors="replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = unescaped.translate(None, _NOT_STRUCTURE).replace(b'""', b"")
    brackets = b"".join(marks.split(b'"')[::2])
    depths = accumulate(1 if bracket in b"[{" else -1 for bracket in brackets)
    return any(depth > limits.JSON_NESTING for depth in depths)


def _refuse_lone_surrogates(text: str) -> None:
    """Half of a UTF-16 pair is no character, so a name with one could not be written again."""
    for escape in _ESCAPE.finditer(text) if "\\u" in text else ():
        if escape[1]:
            raise json.JSONDecodeError(f"{escape[0]} is half a character", text, escape.start())


def convert(document: object, declared: type[T], *, digits: int = limits.DIGITS) -> T:
    """`document` as the `declared` type, or an error that names the field."""

    def number(_: type, value: object) -> Rational:
        if value is None:
            raise InputError("", "expected a number, got `null`")
        return rational(value.text if isinstance(value, _Digits) else value, digits=digits)

    try:
        return msgspec.convert(document, declared, dec_hook=number)
    except msgspec.ValidationError as error:
        cause, place = str(error), ""
        if located := re.fullmatch(r"(.*) - at `\$\.?(.*)`", cause, re.DOTALL):
            cause, place = located.groups()
        cause = cause.replace("`_Digits`", "a decimal number").replace("Object contains ", "")
        cause = cause.replace("Object missing required", "missing")
        if allowed := _literals(declared, re.findall(r"[a-zA-Z_]+", place)):
            cause = cause.replace("Invalid enum value", f"must be {' or '.join(allowed)}, not")
        raise InputError(place, cause[0].lower() + cause[1:]) from None


def _literals(declared: object, path: list[str]) -> list[str]:
    """The values that are allowed at the end of this path of fields, if they are declared."""
    if get_origin(declared) is Literal:
        return [repr(value) for value in get_args(declared)]
    if isinstance(declared, type) and issubclass(declared, msgspec.Struct):
        fields = msgspec.structs.fields(declared)
        inner, path = [field.type for field in fields if [field.encode_name] == path[:1]], path[1:]
    else:
        inner = list(get_args(declared))
    return [value for part in inner for value in _literals(part, path)]


def line(value: object) -> str:
    """Declared types, lists and dictionaries as one line of JSON. Rationals become strings."""
    return _ENCODER.encode(value).decode()


def page(value: object) -> str:
    """The same for reading: one line for each field, and for each row of a list of objects."""
    fields = []
    for name, field in msgspec.to_builtins(value, enc_hook=str).items():
        text = json.dumps(field)
        if isinstance(field, list | tuple) and field and isinstance(field[0], dict):
            text = "[\n" + ",\n".join(f"  {json.dumps(row)}" for row in field) + "\n ]"
        fields.append(f" {json.dumps(name)}: {text}")
    return "{\n" + ",\n".join(fields) + "\n}"
