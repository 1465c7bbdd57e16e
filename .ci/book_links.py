"""Finds what mdBook lets pass: empty includes, unlisted pages, and dead links and images.

Run it from the checkout's root, after the book is built. Links to other sites are not followed.
"""

import re
import sys
from functools import cache
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

SOURCE = Path("book/src").resolve()
BUILT = Path("book/book").resolve()
INCLUDE = re.compile(r"(?<!\\)\{\{\s*#(?:rustdoc_)?include\s+([^:}\s]+):?([^}\s]*)\s*\}\}")


class Page(HTMLParser):
    """The ids in a built page, and the links in its text."""

    def __init__(self, path):
        super().__init__()
        self.ids, self.links, self.in_text = set(), [], False
        self.feed(read(path))

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        self.ids.add(attrs.get("id"))
        self.in_text |= tag == "main"
        if self.in_text:
            self.links += [attrs[name] for name in ("href", "src") if attrs.get(name)]

    def handle_endtag(self, tag):
        self.in_text &= tag != "main"


parse = cache(Page)


def read(path):
    return path.read_text(encoding="utf-8")


def built(page):
    """Where a page of the book ends up. Any other path stays as it is."""
    if page.suffix == ".md" and page.is_relative_to(SOURCE):
        return BUILT / page.relative_to(SOURCE).with_suffix(".html")
    return page


def include_faults(page):
    for name, anchor in INCLUDE.findall(read(page)):
        file = page.parent / name
        if not file.is_file():
            yield f"includes {name}, which does not exist"
        elif re.fullmatch(r"[\d:]+", anchor):
            yield f"includes lines of {name} by number, which go stale unseen: use an anchor"
        elif anchor:
            for mark in ("ANCHOR", "ANCHOR_END"):
                if not re.search(rf"{mark}:\s*{re.escape(anchor)}(?![\w-])", read(file)):
                    yield f"includes {name}, which has no `{mark}: {anchor}`"


def link_faults(file, links, root):
    for link in links:
        url = urlsplit(link)
        if url.scheme or url.netloc:
            continue
        target = built((file.parent / unquote(url.path)).resolve()) if url.path else file
        if not (target.is_relative_to(root) and target.exists()):
            yield f"links to {link}, which is not in {root}"
        elif url.fragment and target.suffix == ".html":
            if unquote(url.fragment) not in parse(target).ids:
                yield f"links to {link}, but that page has no such heading"


def page_faults(page):
    yield from include_faults(page)
    if built(page).is_file():
        yield from link_faults(built(page), parse(built(page)).links, BUILT)
    else:
        yield "is not in SUMMARY.md"


def top_level_faults(file):
    prose = re.sub(r"(?s)```.*?```|`[^`]*`", "", read(file))
    links = re.findall(r'(?:\]\(|src="|href=")([^)"\s]+)', prose)
    return link_faults(file, links, file.parent)


def main():
    root = Path.cwd()
    pages = sorted(set(SOURCE.rglob("*.md")) - {SOURCE / "SUMMARY.md"})
    faults = [(page, fault) for page in pages for fault in page_faults(page)]
    faults += [(file, fault) for file in root.glob("*.md") for fault in top_level_faults(file)]
    for file, fault in faults:
        print(f"error: {file.relative_to(root)} {fault}", file=sys.stderr)
    print(f"{len(pages)} pages checked, {len(faults)} faults")
    return 1 if faults or not pages else 0


if __name__ == "__main__":
    sys.exit(main())
