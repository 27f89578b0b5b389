"""Advice for `waveform.mean` without its call, which is how a spectrum and a signal have it."""

import functools
from collections.abc import Callable
from types import MethodType
from typing import Any, NoReturn, TypeVar, cast

from simulator.errors import WrongType

_Method = TypeVar("_Method", bound=Callable[..., float])


def level(method: _Method) -> _Method:
    """For a method that takes a window and gives one number."""
    return cast(_Method, _Level(method))


class _Level:
    def __init__(self, method: Callable[..., float]) -> None:
        self._method = method
        functools.update_wrapper(cast(Any, self), method)

    def __get__(self, owner: object, kind: type | None = None) -> Any:
        return self._method if owner is None else _Uncalled(MethodType(self._method, owner))


class _Uncalled:
    """A bound method, whose own type cannot be given other messages."""

    def __init__(self, method: MethodType) -> None:
        self._method = method
        self.__doc__ = method.__doc__

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return MethodType  # for `inspect` and `help`

    def __getattr__(self, name: str) -> Any:
        return getattr(object.__getattribute__(self, "_method"), name)

    def __call__(self, *times: Any, **options: Any) -> Any:
        if len(times) > 1:
            raise WrongType(f"the window is one argument; write {self.__name__}({times!r:.60})")
        return self._method(*times, **options)

    def __repr__(self) -> str:
        return f"<the method {self.__name__} of {self.__self__!r}; call it: {self.__name__}()>"

    def __format__(self, spec: str) -> str:
        return self._refuse() if spec else repr(self)

    def _refuse(self, *others: object) -> NoReturn:
        raise WrongType(f"{self.__name__} is a method; call it, as in waveform.{self.__name__}()")

    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __pow__ = _refuse
    __truediv__ = __rtruediv__ = __neg__ = __abs__ = __float__ = __round__ = _refuse
    __lt__ = __le__ = __gt__ = __ge__ = _refuse
