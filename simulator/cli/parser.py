"""A parser of arguments that explains its complaints, and drops no value silently."""

import argparse
import re
import sys
from typing import Any, NoReturn

from simulator.errors import InputError, did_you_mean
from simulator.output import terminal

REPEATED = "is given twice, with different values; the last one holds"


class _Latest(argparse.Action):
    """Stores an option's value, and warns if it takes the place of another one."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        values: Any,
        option_string: str | None = None,
    ) -> None:
        given = vars(namespace).setdefault("_given", {})
        if given.get(self.dest, values) != values:
            terminal.warn([f"{option_string} {REPEATED}"])
        given[self.dest] = values
        setattr(namespace, self.dest, values)


class Parser(argparse.ArgumentParser):
    """A parser whose complaints are `InputError`s, and whose plain options take one value."""

    def __init__(self, prog: str, description: str, examples: str) -> None:
        super().__init__(
            prog,
            description=description,
            epilog=examples,
            formatter_class=_Formatter,
            allow_abbrev=False,  # An abbreviation would break when a later release adds a flag.
        )
        for action in None, "store":
            self.register("action", action, _Latest)

    def _parse_optional(self, arg_string: str) -> Any:
        """A value may begin with a minus sign, as -20m and -i(Xg.a) do."""
        is_value = re.match(r"-(?!-)(?![a-z]++$)", arg_string)
        return None if is_value else super()._parse_optional(arg_string)

    def error(self, message: str) -> NoReturn:
        _, unknown, words = message.partition("unrecognized arguments: ")
        if unknown and words.startswith("--"):
            message += did_you_mean(words.split()[0], self._option_string_actions)
        raise InputError(f"{self.prog}: {message}\nSee {self.prog} --help.")


class _Formatter(argparse.HelpFormatter):
    """Fits the summary and the examples to the terminal too."""

    def __init__(self, prog: str) -> None:
        # Given a width, argparse does not import shutil and its compression libraries.
        super().__init__(prog, width=min(terminal.width(sys.stdout), 100) - 2)

    def _fill_text(self, text: str, width: int, indent: str) -> str:
        text = re.sub(r" \\\n +", " ", text)
        text = re.sub(r"(?m)^(\S.*)((?:\n\S.*)+)", lambda prose: prose[0].replace("\n", " "), text)
        return "\n".join(
            _command(line, width) if line.startswith("  graetz ") else terminal.wrapped(line, width)
            for line in text.split("\n")
        )


def _command(line: str, width: int) -> str:
    """An example, broken only before an option, as a shell would take it."""
    first, *options = re.split(r" (?=--)", line)
    lines = [first]
    for option in options:
        if len(line) <= width or len(f"{lines[-1]} {option} \\") <= width:
            lines[-1] += f" {option}"
        else:
            lines.append(f"      {option}")
    return " \\\n".join(lines)
