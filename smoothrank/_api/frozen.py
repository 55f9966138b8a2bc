"""A base for objects that cannot be changed."""

from typing import Any, NoReturn


class Frozen:
    """Refuses assignment. ``functools.cached_property`` still works, as it writes to __dict__."""

    def __setattr__(self, name: str, value: Any) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable; {name!r} cannot be set.")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable; {name!r} cannot be deleted.")
