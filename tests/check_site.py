"""Check the site that `nbdev_docs` has built: `python tests/check_site.py [--browser]`.

Every link, anchor and picture within the site, and every link of the README, must exist. With
--browser, each page is also opened in Chromium at phone and desktop width, and must fit.
"""

import json
import re
import sys
from functools import partial
from html.parser import HTMLParser
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread
from urllib.parse import unquote, urlsplit

from browser import DESKTOP, PHONE, broken_images, open_browser, show

ROOT = Path(__file__).resolve().parent.parent
SITE = ROOT / "_docs"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.links, self.anchors = set(), {""}
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.links |= {value for name, value in attributes if name in ("href", "src") and value}
        self.anchors |= {value for name, value in attributes if name == "id"}


def broken_links(pages):
    for path, page in pages.items():
        for link in sorted(page.links):
            url = urlsplit(link)
            if url.scheme or url.netloc:
                continue
            base = SITE if url.path.startswith("/") else path.parent
            target = (base / unquote(url.path).lstrip("/")).resolve() if url.path else path
            target = target / "index.html" if target.is_dir() else target
            if not target.is_file() or (
                target in pages and unquote(url.fragment) not in pages[target].anchors
            ):
                yield f"{path.relative_to(SITE)}: broken link {link}"
    for link in re.findall(r'(?:\]\(|src=")([^)"#]+)', (ROOT / "README.md").read_text(encoding="utf-8")):
        if not urlsplit(link).scheme and not (ROOT / link).exists():
            yield f"README.md: broken link {link}"


def dropped_text():
    """nbdev keeps only the title and the description of a notebook's first cell."""
    for path in sorted((ROOT / "nbs").rglob("*.ipynb")):
        lines = json.loads(path.read_bytes())["cells"][0]["source"]
        if sum(bool(line.strip()) for line in lines) > 2:
            yield f"{path.relative_to(ROOT)}: the text below the description needs a cell of its own"


def misfiled_pages():
    """The sidebar lists each page once."""
    folder = ROOT / "nbs"
    patterns = re.findall(r"[\w/*]+\.ipynb", (folder / "_quarto.yml").read_text(encoding="utf-8"))
    listed = [path for pattern in patterns for path in list(folder.glob(pattern)) or [folder / pattern]]
    for path in sorted({*listed, *folder.rglob("*.ipynb")}):
        if not path.exists():
            yield f"_quarto.yml: there is no {path.relative_to(folder)}"
        elif listed.count(path) != 1:
            yield f"_quarto.yml: {path.relative_to(folder)} is listed {listed.count(path)} times"


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_): ...


def faults_in_browser(pages):
    with (
        ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=SITE)) as server,
        open_browser() as browser,
    ):
        Thread(target=server.serve_forever, daemon=True).start()
        for name in (path.relative_to(SITE).as_posix() for path in pages):
            for width in (PHONE, DESKTOP):
                if overflow := show(browser, f"http://127.0.0.1:{server.server_port}/{name}", width):
                    yield f"{name}: {overflow} pixels too wide at {width}"
            yield from (f"{name}: broken picture {source}" for source in broken_images(browser))
        server.shutdown()


if __name__ == "__main__":
    pages = {path: Page(path) for path in sorted(SITE.rglob("*.html")) if "site_libs" not in path.parts}
    if not pages:
        sys.exit("There is no site; run nbdev_docs first.")
    faults = [
        *dropped_text(),
        *misfiled_pages(),
        *broken_links(pages),
        *(faults_in_browser(pages) if "--browser" in sys.argv else ()),
    ]
    print(*faults, f"{len(pages)} pages, {len(faults)} faults", sep="\n")
    sys.exit(bool(faults))
