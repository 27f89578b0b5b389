"""Follows a page of the manual as a reader would. CONTRIBUTING.md has the rules for its blocks."""

import io
import re
import shlex
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path

from simulator.cli import main

ROOT = Path(__file__).parents[2]
IMAGES = ROOT / "docs/images"
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]

# The only shell lines that are not run, by how they begin.
NOT_RUN = (
    "python3 -m venv .venv && ",  # installation; CI runs the line that tests
    'pip install ".[',  # installation of an extra
    "dask scheduler ",  # a cluster
    "dask worker ",
    "graetz sweep drive.cir --vary load=20:60:1000 --scheduler ",
    "graetz bench drive.cir --step ",  # the peers, which take minutes
)

_BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
_SAVE = re.compile(r"Save\s+this\s+(?:\w+\s+)?as\s+`([\w.-]+)`")


def blocks(text):
    """Each block's language and content, and the name under which the reader is told to save it."""
    found = list(_BLOCK.finditer(text))
    assert text.count("```") == 2 * len(found), "a block is indented, or its fence is not plain"
    for block in found:
        paragraph = text[: block.start()].rstrip().rpartition("\n\n")[2]
        name = None if paragraph.endswith("```") else _SAVE.search(paragraph)
        yield block[1], block[2], name and name[1]


def follow(text, folder):
    """Do all that a page says, in the folder. Return what its commands and programs print."""
    printed, names, unused = [], {}, set()
    with chdir(folder):
        for language, content, name in blocks(text):
            unused = {saved for saved in unused if saved not in content}
            if name:
                Path(name).write_text(content, "utf-8")
                unused.add(name)
            elif language == "sh":
                lines = re.sub(r"\\\n *", "", content).splitlines()
                printed.append("".join(_shell(line) for line in lines))
            elif language == "python":
                with redirect_stdout(io.StringIO()) as out:
                    exec(content, names)
                printed.append(out.getvalue())
            elif language == "spice":
                Path("unnamed.cir").write_text(content, "utf-8")
                printed.append(_shell("graetz run unnamed.cir"))
                Path("unnamed.cir").unlink()
            else:
                assert language == "text" and printed, f"nothing checks this block:\n{content}"
                assert shows(content, printed[-1]), f"{content}\nis no part of\n\n{printed[-1]}"
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")  # or the next page would draw on this one's axes
    assert not unused, f"saved, but never used: {unused}"
    return "".join(printed)


def shows(excerpt, output):
    """Whether the excerpt is whole lines of the output. Blanks do not count; ... is any text."""

    def squeezed(text):
        return "\n".join(" ".join(line.split()) for line in text.splitlines() if line.strip())

    pieces = [re.escape(piece.strip()) for piece in squeezed(excerpt).split("...")]
    return bool(re.search(f"(?ms)^{'.*?'.join(pieces)}$", squeezed(output)))


def pictures(page):
    """The names of the pictures of docs/images that a page shows."""
    return re.findall(r"!\[[^]]*\]\([\w./]*images/([\w.-]+)\)", page.read_text("utf-8"))


def _shell(line):
    if line.startswith(NOT_RUN):
        return ""
    words = shlex.split(line, comments=True)
    assert words[:1] == ["graetz"], f"this line is not run: {line}"
    bare = re.sub(r'"[^"$`!]*"|\s#.*| > [\w.-]+$', "", line)
    assert not re.search(r"[()<>|&;*$`'\"]", bare), f"a shell would read this otherwise: {line}"
    target = words[-1] if ">" in words else None
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        status = main(words[1 : -2 if target else None])
    expected = re.search(r"# exit (\d)", line)
    assert status == (int(expected[1]) if expected else 0), f"{line}\n{err.getvalue()}"
    if target:
        Path(target).write_text(out.getvalue(), "utf-8")
        return err.getvalue()
    return out.getvalue() + err.getvalue()
