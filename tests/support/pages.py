"""A report's page as a reader sees it, and a browser to print it."""

import shutil
import subprocess
from html.parser import HTMLParser
from pathlib import Path

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")
_BLOCKS = {
    "title",
    "h1",
    "h2",
    "h3",
    "p",
    "li",
    "dt",
    "dd",
    "caption",
    "figcaption",
    "td",
    "th",
    "pre",
}


class Page(HTMLParser):
    """The tags, the pictures' attributes, the text of each block by its tag, and the tables."""

    def __init__(self, html=None):
        super().__init__()
        self.tags, self.images, self.texts, self.tables = [], [], {}, {}
        self._text, self._rows = None, []
        self.feed(html or Path("a.html").read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.images += [dict(attrs)] * (tag == "img")
        if tag in _BLOCKS:
            self._text = ""
        if tag == "tr":
            self._rows.append([])

    def handle_data(self, data):
        if self._text is not None:
            self._text += data

    def handle_endtag(self, tag):
        if tag not in _BLOCKS:
            return
        text, self._text = self._text.strip(), None
        self.texts.setdefault(tag, []).append(text)
        if tag == "caption":  # The first table of a title holds.
            self._rows = []
            self.tables.setdefault(text.partition(". ")[2], self._rows)
        if tag in ("td", "th"):
            self._rows[-1].append(text)

    def rows(self, title):
        """Each as a mapping from the headings, of which the first of a name holds."""
        headings, *rows = self.tables[title]
        return [dict(reversed(list(zip(headings, row, strict=True)))) for row in rows]


def browse(*words):
    options = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking"]
    profile = f"--user-data-dir={Path('profile').resolve()}"
    command = [BROWSER, *options, profile, *words, Path("a.html").resolve().as_uri()]
    return subprocess.run(command, capture_output=True, check=True, timeout=120).stdout.decode()
