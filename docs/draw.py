"""Redraw docs/images by following the pages: `python docs/draw.py [PAGE ...]`."""

import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))

from support.manual import IMAGES, PAGES, follow, pictures


def draw(page: Path) -> None:
    with TemporaryDirectory() as folder:
        follow(page.read_text("utf-8"), folder)
        for name in pictures(page):
            print(shutil.copyfile(Path(folder, name), IMAGES / name))


if __name__ == "__main__":
    for page in [Path(word) for word in sys.argv[1:]] or PAGES:
        if pictures(page):
            draw(page)
