"""Builds the manual as a site in the folder that is named, and fails on any warning.

The pages are plain Markdown, with nothing of Sphinx in them. This copies them, takes the sidebar
from the README's table of pages, and adds the generated reference.
"""

import os
import re
import shutil
import sys
from pathlib import Path

import reference
from sphinx.cmd.build import build_main

SITE = Path(__file__).resolve().parent
DOCS = SITE.parent
ROOT = DOCS.parent

_LINK = re.compile(r"\[([^\]]*)\]\(([^)#:]+)(#[^)]*)?\)")


def toctree(entries: list[str], caption: str = "", hidden: bool = True) -> str:
    options = [":maxdepth: 1", *[":hidden:"] * hidden, *[f":caption: {caption}"] * bool(caption)]
    return "\n".join(["", "```{toctree}", *options, "", *entries, "```", ""])


def sidebar(readme: str) -> str:
    """A section for each row of the table under "Manual", and one for pages that it lacks."""
    left = dict.fromkeys(["CHANGELOG.md", *(f"docs/{p.name}" for p in sorted(DOCS.glob("*.md")))])
    sections = []
    for row in readme.partition("\n## Manual\n")[2].splitlines():
        if pages := [link[2] for link in _LINK.finditer(row) if left.pop(link[2], False) is None]:
            sections.append(toctree(pages, row.split("|")[1].strip()))
    return "".join(sections) + (toctree(list(left), "More") if left else "")


def copy_page(page: Path, source: Path) -> str:
    """Returns a page's text for the site. Other files that it links to become downloads."""

    def relink(link: re.Match[str]) -> str:
        target = (page.parent / link[2]).resolve()
        if target.is_dir():
            return link[1]
        if target == ROOT / "README.md":
            return f"[{link[1]}]({os.path.relpath(ROOT / 'index.md', page.parent)}{link[3] or ''})"
        if target.is_file() and not target.is_relative_to(DOCS):
            copy = source / target.relative_to(ROOT)
            copy.parent.mkdir(parents=True, exist_ok=True)
            if target.suffix != ".md":
                shutil.copy(target, copy)
        return link[0]

    return _LINK.sub(relink, page.read_text())


def gather(source: Path) -> None:
    shutil.copytree(DOCS / "images", source / "docs/images")
    texts = {f"docs/{page.name}": copy_page(page, source) for page in DOCS.glob("*.md")}
    readme = copy_page(ROOT / "README.md", source)
    texts["CHANGELOG.md"] = copy_page(ROOT / "CHANGELOG.md", source)
    texts["index.md"] = readme + sidebar(readme)
    generated = reference.pages()
    texts["docs/reference.md"] += toctree([f"../{name}" for name in generated], hidden=False)
    for name, text in (texts | generated).items():
        (source / name).parent.mkdir(exist_ok=True)
        (source / name).write_text(text)


def main(folder: Path) -> int:
    source, html = folder / "source", folder / "html"
    for made in (source, html):
        shutil.rmtree(made, ignore_errors=True)
    gather(source)
    flags = ["-q", "-W", "--keep-going", "-E", "-c", SITE, "-d", source / ".doctrees"]
    status: int = build_main([*map(str, flags), str(source), str(html)])
    if status == 0:
        print(f"Open {html / 'index.html'}")
    return status


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve()))
