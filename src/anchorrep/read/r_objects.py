"""The objects in an .rds or .RData file. The package `rdata` parses them, and no code of R's is run."""

import warnings
from collections.abc import Iterator
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from rdata.parser import CharFlags, RObject, RObjectType
from rdata.parser._parser import Parser, get_altrep_name, parse_r_object_info

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.read import limits
from anchorrep.read.files import open_bytes, plain

_NUMERIC = (RObjectType.INT, RObjectType.REAL)
# Types that the package does not know, and that hold no data, with a known type that is stored alike:
# a package's environment, the base namespace, and the mark of a value that is not yet computed.
_STAND_INS = {
    248: RObjectType.NAMESPACE.value,
    250: RObjectType.NILVALUE.value,
    252: RObjectType.NILVALUE.value,
}
_COST_OF_OBJECT = 4  # in strings, by the time to parse one
_SAVE_LESS = "Save only the expression and its samples, or export them with write.csv."
_info_of_flags = lru_cache(parse_r_object_info)


def export_advice(path: Path, is_workspace: bool) -> str:
    """The lines of R that write an object's expression and samples as text."""
    name = '"' + str(path).replace("\\", "\\\\").replace('"', '\\"') + '"'
    load = f"x <- get(load({name})[1])" if is_workspace else f"x <- readRDS({name})"
    return (
        f'Export it in R: {load}; write.csv(as.matrix(assay(x)), "expression.csv"); '
        'write.csv(colData(x), "samples.csv"). For an ExpressionSet use exprs(x) and pData(x), and for a '
        "matrix or data frame x itself."
    )


class RValue:
    """An object of R's. What it lacks is `NULL`, so that a chain of slots can be followed without checks."""

    def __init__(self, parsed: RObject | None = None) -> None:
        if parsed is not None and parsed.referenced_object is not None:
            parsed = parsed.referenced_object
        self._parsed = parsed
        self.type = RObjectType.NILVALUE if parsed is None else parsed.info.type

    @cached_property
    def _attributes(self) -> dict[str, "RValue"]:
        return {} if self._parsed is None else RValue(self._parsed.attributes).members()

    def attribute(self, *names: str) -> "RValue":
        """An attribute, or a slot of an S4 object. Each further name is looked up in the one before."""
        found = self
        for name in names:
            found = found._attributes.get(name, NULL)
        return found

    def is_a(self, *classes: str) -> bool:
        return any(name in classes for name in self.attribute("class").texts())

    @property
    def is_numeric(self) -> bool:
        return self.type in _NUMERIC and not self.is_a("factor")

    def elements(self) -> list["RValue"]:
        """The elements of an R list, or none if this is no list."""
        if self._parsed is None or self.type != RObjectType.VEC:
            return []
        return [RValue(element) for element in self._parsed.value]

    def members(self) -> dict[str, "RValue"]:
        """What a list, a pair list or an environment holds, by name. An element with none gets its number."""
        if self._parsed is None:
            return {}
        if self.type == RObjectType.LIST:
            return dict(self._pairs())
        if self.type == RObjectType.ENV:
            environment = self._parsed.value
            buckets = [RValue(environment.frame), *RValue(environment.hash_table).elements()]
            return dict(pair for bucket in buckets for pair in bucket._pairs())
        members: dict[str, RValue] = {}
        elements = self.elements()
        names = self.attribute("names").texts() if elements else []
        for i, element in enumerate(elements):
            name = names[i] if i < len(names) else ""
            members[name if name and name not in members else f"{name}{i + 1}"] = element
        return members

    def _pairs(self) -> Iterator[tuple[str, "RValue"]]:
        link = self._parsed
        while link is not None and link.info.type == RObjectType.LIST:
            symbol = RValue(link.tag)._parsed
            value, link = link.value
            if symbol is not None:
                yield _decoded(symbol.value), RValue(value)

    def texts(self) -> list[str]:
        """The strings of a character vector, with "" for NA. Any other object has none."""
        if self._parsed is None or self.type != RObjectType.STR:
            return []
        return [_decoded(string) for string in self._parsed.value]

    def numbers(self) -> np.ndarray:
        """The values of a numeric or logical vector. NA is NaN among doubles, and otherwise masked."""
        if self._parsed is None or self.type not in (*_NUMERIC, RObjectType.LGL):
            return np.empty(0, dtype=np.int32)
        return self._parsed.value


NULL = RValue()


def _decoded(string: RObject) -> str:
    data = string.value or b""
    if not string.info.gp & CharFlags.LATIN1:
        try:
            return plain(data.decode()).strip()
        except UnicodeDecodeError:
            pass  # a native string of Windows
    return plain(data.decode("cp1252", errors="replace")).strip()


def read_objects(path: Path) -> tuple[dict[str, RValue], bool]:
    """The file's objects by name, and whether it is a workspace. That of an .rds file is named ""."""
    with open_bytes(path) as content, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of parts of functions, which hold no data
        is_workspace = content.peek(2).startswith(b"RD")
        if is_workspace:
            content.readline()
        if content.readline() != b"X\n":
            advice = export_advice(path, is_workspace)
            raise AnchorrepError(f"{path} was not saved in R's usual binary form. {advice}")
        try:
            top = RValue(_StreamParser(path, content).parse_all().object)
        except (
            NotImplementedError,
            RecursionError,
            AssertionError,
            LookupError,
            TypeError,
            ValueError,
        ) as error:
            while content.read(2**20):  # damage shows in the checksum at the end
                pass
            advice = export_advice(path, is_workspace)
            raise AnchorrepError(f"{path} holds something that only R can read ({error}). {advice}") from None
        content.read(1)  # so that the checksum is checked
    return (top.members() if is_workspace else {"": top}), is_workspace


class _StreamParser(Parser):
    """Parses R's binary form from a stream, and stops at our limits.

    The package's own parsers hold the file several times over, and allocate whatever it asks for.
    """

    def __init__(self, path: Path, stream: Any) -> None:
        super().__init__()
        self._path = path
        self._stream = stream
        self._read_ahead: list[int] = []  # for `parse_int` to give again
        self._n_strings = 0
        self._n_bytes = 0

    def _count(self, n_strings: int = 0, n_bytes: int = 0) -> None:
        self._n_strings += n_strings
        self._n_bytes += n_bytes
        if self._n_strings > limits.R_STRINGS:
            limits.refuse(self._path, "strings, or as much in other objects", limits.R_STRINGS, _SAVE_LESS)
        # A negative length announces 2³¹ elements or more.
        if self._n_bytes > limits.HELD_BYTES or n_bytes < 0 or n_strings < 0:
            limits.refuse(self._path, "bytes of data", limits.HELD_BYTES, _SAVE_LESS)

    def parse_R_object(self, *args: Any, **kwargs: Any) -> RObject:
        self._count(n_strings=_COST_OF_OBJECT)
        self._read_ahead.append(self._parse_flags())
        return super().parse_R_object(*args, **kwargs)

    def _parse_flags(self) -> int:
        """The number that starts an object, and has its type."""
        flags = self.parse_int()
        return _STAND_INS.get(flags, flags)

    def _parse_vector_value(self, *args: Any, **kwargs: Any) -> list[RObject]:
        """A list or a character vector. Strings are most of a file's objects, so they get a short cut."""
        length = self.parse_int()
        self._count(n_strings=length)
        elements = []
        for _ in range(length):
            flags = self._parse_flags()
            info = _info_of_flags(flags)
            if info.type == RObjectType.CHAR:
                size = self.parse_int()  # -1 for NA
                elements.append(RObject(info, None if size == -1 else self.parse_string(size), None))
            else:
                self._read_ahead.append(flags)
                elements.append(self.parse_R_object(*args, **kwargs))
        return elements

    def _parse_bytecode(self, references: Any, repeats: Any = None) -> Any:
        """Pass over a compiled function. The package fails on some, as on those of older experiments."""
        self.parse_int()  # how many of its expressions recur
        self._skip_code(references)

    def _skip_code(self, references: Any) -> None:
        self.parse_R_object(references)  # the instructions
        n_constants = self.parse_int()
        for _ in range(n_constants):
            kind = self.parse_int()
            if kind == RObjectType.BCODE.value:
                self._skip_code(references)
            else:
                self._skip_expression(kind, references)

    def _skip_expression(self, kind: int, references: Any) -> None:
        """Pass over a constant of compiled code. It is a chain of links, each with a tag and a value."""
        while True:
            if kind == RObjectType.BCREPREF.value:  # the number of an earlier one
                self.parse_int()
                return
            if kind == RObjectType.BCREPDEF.value:  # its own number, and then its true kind
                self.parse_int()
                kind = self.parse_int()
            if kind in (RObjectType.ATTRLANG.value, RObjectType.ATTRLIST.value):
                self.parse_R_object(references)  # the attributes
            elif kind not in (RObjectType.LANG.value, RObjectType.LIST.value):
                self.parse_R_object(references)  # an ordinary object, which ends the chain
                return
            self.parse_R_object(references)  # the tag
            self._skip_expression(self.parse_int(), references)
            kind = self.parse_int()

    def expand_altrep_to_object(self, info: RObject, state: RObject) -> Any:
        """R stores 1:n by its ends alone, and as.character(x) by x."""
        name = get_altrep_name(info)
        if name.startswith(b"compact_"):
            self._count(n_strings=int(state.value[0]) // 10)
        elif name == b"deferred_string":
            self._count(n_strings=len(state.value[0].value))
        return super().expand_altrep_to_object(info, state)

    def parse_int(self) -> int:
        if self._read_ahead:
            return self._read_ahead.pop()
        data = self._stream.read(4)
        if len(data) < 4:
            raise EOFError
        return int.from_bytes(data, "big", signed=True)

    def parse_string(self, length: int) -> bytes:
        self._count(n_bytes=length)
        data = self._stream.read(length)
        if len(data) < length:
            raise EOFError
        return data

    def _parse_array_values(self, dtype: Any, length: int) -> np.ndarray:
        self._count(n_bytes=length * np.dtype(dtype).itemsize)
        values = np.empty(length, np.dtype(dtype).newbyteorder(">"))
        if self._stream.readinto(values.view(np.uint8)) < values.nbytes:
            raise EOFError
        return values if values.dtype.isnative else values.byteswap(inplace=True).view(dtype)
