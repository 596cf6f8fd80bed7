"""Marks the classes that users know as `recflow.Name`."""

from typing import TypeVar

T = TypeVar("T", bound=type)


def public(cls: T) -> T:
    """Pickles name a class by its module, and must keep opening if private modules move."""
    cls.__module__ = "recflow"
    return cls
