"""Measuring text in a terminal's columns, and breaking it into lines. No number is broken."""

import re

# A space, unless it stands between a number and its unit.
_BREAK = r"(?<!\d) +| +(?! |[pnµumkMG]?(?:[VAWsHFΩJC%]|VA|var|Hz|ohm|deg|iB)(?!\w))"
_HANGING = r" *(?:\S+ {2,})?"  # an indent, or the name in a list of names and meanings


def span(text: str) -> int:
    """The columns that a line takes. A Chinese character takes two, and an accent none."""
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def words(text: str) -> list[str]:
    """The pieces between which a line may end."""
    return [word for word in re.split(_BREAK, text) if word]


def folded(text: str, columns: int) -> list[str]:
    """One line as several. Only a word that is longer than a whole line is broken."""
    if span(text) <= columns:
        return [text]
    lines: list[str] = []
    for word in words(text):
        if lines and span(lines[-1]) + 1 + span(word) <= columns:
            lines[-1] += f" {word}"
        elif span(word) <= columns:
            lines.append(word)
        else:
            from rich.cells import chop_cells

            lines += chop_cells(word, columns)
    return lines or [""]


def filled(text: str, columns: int) -> str:
    """Each long line folded under its indent. One with a long path stays whole, to be copied."""
    return "\n".join(part for line in text.split("\n") for part in _hung(line, columns))


def _hung(line: str, columns: int) -> list[str]:
    if span(line) <= columns:
        return [line]
    if any(span(word) > columns // 2 and re.search(r"[/\\].*[/\\]", word) for word in words(line)):
        return [line]
    lead = re.findall(_HANGING, line)[0]
    lead = lead if span(lead) <= columns // 2 else ""
    first, *rest = folded(line[len(lead) :], columns - span(lead))
    return [lead + first, *(" " * span(lead) + part for part in rest)]
