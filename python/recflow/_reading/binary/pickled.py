"""Reads the plain data in a pickle off its opcodes. Nothing that it names is imported or called."""

from __future__ import annotations

import dataclasses
import pickletools
from typing import Any


@dataclasses.dataclass(eq=False)
class Mention:
    """In the place of an object: the name of its maker, and what that would be given."""

    name: str
    arguments: tuple[Any, ...] = ()
    state: Any = None


def _popped_to_mark(stack: list[Any], marks: list[int]) -> list[Any]:
    start = marks.pop()
    items, stack[start:] = stack[start:], []
    return items


def _set_items(target: dict[Any, Any], items: list[Any]) -> None:
    # Only text is a key here; hashing a nest of tuples can take without end.
    pairs = zip(items[::2], items[1::2], strict=True)
    target.update((key, value) for key, value in pairs if isinstance(key, str))


def _contents(data: bytes) -> Any:
    """Of protocol 0, which is the one that PyTables writes."""
    stack: list[Any] = []
    marks: list[int] = []
    memo: dict[Any, Any] = {}
    for code, value, _ in pickletools.genops(data):
        match code.name:
            case "INT" | "LONG" | "FLOAT" | "STRING" | "UNICODE":
                stack.append(value)
            case "NONE":
                stack.append(None)
            case "MARK":
                marks.append(len(stack))
            case "PUT":
                memo[value] = stack[-1]
            case "GET":
                stack.append(memo[value])
            case "LIST":
                stack.append(_popped_to_mark(stack, marks))
            case "TUPLE":
                stack.append(tuple(_popped_to_mark(stack, marks)))
            case "DICT":
                items = _popped_to_mark(stack, marks)
                stack.append({})
                _set_items(stack[-1], items)
            case "APPEND":
                stack[-2].append(stack.pop())
            case "SETITEM":
                *stack, key, item = stack
                _set_items(stack[-1], [key, item])
            case "GLOBAL":
                stack.append(Mention(str(value).replace(" ", ".")))
            case "REDUCE":
                arguments = stack.pop()
                stack[-1] = Mention(stack[-1].name, tuple(arguments))
            case "BUILD":
                state = stack.pop()
                stack[-1].state = state
            case "STOP":
                break
            case _:
                raise ValueError(code.name)
    return stack.pop()


def attribute(stored: object) -> Any:
    """An attribute that PyTables wrote: text, or what is in its pickle."""
    if not isinstance(stored, bytes):
        return stored
    if stored == b"N." or (stored.endswith(b".") and b"\n" in stored):
        try:
            return _contents(bytes(stored))
        except (ValueError, LookupError, AttributeError, TypeError):
            return Mention("an unknown object")
    return stored.decode("utf-8", "replace")
