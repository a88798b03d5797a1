"""JSON text to and from declared types, with every number read from its digits."""

import json
import re
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from itertools import accumulate
from types import UnionType
from typing import Any, Literal, TypeVar, Union, cast, get_args, get_origin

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
    return cast(T, _converted(document, declared, "", partial(_number, digits)))


def _number(digits: int, _: type, value: object) -> Rational:
    if isinstance(value, str) and len(value) <= 6:
        return _short_number(value, digits)
    if value is None:
        raise InputError("", "expected a number, got `null`")
    return rational(value.text if isinstance(value, _Digits) else value, digits=digits)


@lru_cache(1024)
def _short_number(text: str, digits: int) -> Rational:
    """Short numerals repeat, and even "1e9999" is small enough to keep."""
    return rational(text, digits=digits)


def _converted(
    value: object, kind: Any, place: str, number: Callable[[type, object], Rational]
) -> Any:
    """msgspec names the place only in prose, so the parts of a bad value are tried in turn."""
    try:
        return msgspec.convert(value, kind, dec_hook=number)
    except msgspec.ValidationError as error:
        cause = str(error).replace("`_Digits`", "a decimal number")
    for option in get_args(kind) if get_origin(kind) in (Union, UnionType) else [kind]:
        for part in _parts(value, option, place):
            _converted(*part, number)
    raise InputError(place, cause[0].lower() + cause[1:])


def _parts(value: object, kind: Any, place: str) -> Iterator[tuple[object, Any, str]]:
    """Each part of `value` with its type and place. A wrong name is an error."""
    origin, inner = get_origin(kind), get_args(kind)
    if origin is Literal and isinstance(value, str) and value not in inner:
        raise InputError(place, f"must be {' or '.join(map(repr, inner))}, not {quoted(value)}")
    if isinstance(value, list) and origin in (list, tuple):
        kinds = inner[:1] * len(value) if origin is list or ... in inner else inner
        if len(kinds) == len(value):
            yield from ((item, kinds[i], f"{place}[{i}]") for i, item in enumerate(value))
    elif isinstance(value, dict) and origin is dict:
        yield from ((item, inner[1], f"{place}[{quoted(key)}]") for key, item in value.items())
    elif isinstance(value, dict) and isinstance(kind, type) and issubclass(kind, msgspec.Struct):
        fields = {field.encode_name: field for field in msgspec.structs.fields(kind)}
        for name, item in value.items():
            if name in fields:
                yield item, fields[name].type, f"{place}.{name}".removeprefix(".")
            elif kind.__struct_config__.forbid_unknown_fields:
                raise InputError(place, f"unknown field `{name}`")
        for name, field in fields.items():
            if field.required and name not in value:
                raise InputError(place, f"missing field `{name}`")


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
