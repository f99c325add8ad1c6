"""Hooks for MkDocs. The manual's links are written for the repository, and these make them work in the site too."""

import re
from pathlib import Path
from typing import Any

from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File, Files, InclusionLevel

ROOT = Path(__file__).parents[1]
_TOP_PAGES = {"README.md": "index.md", "CONTRIBUTING.md": "contributing.md"}
_LINK_OUT_OF_DOCS = re.compile(r"\]\(\.\./([^)#]+)")
_LINK_FROM_THE_TOP = re.compile(r"\]\((?!https:|#)")
_OUTSIDE_RESOURCE = re.compile(r'<(?:link|script|img|iframe)\b[^>]*\b(?:href|src)="((?:https?:)?//[^"]*)')


def _page_for(path: str) -> str:
    return _TOP_PAGES.get(path, f"{path}.md")


def on_files(files: Files, config: Any) -> Files:
    """Add the README and the guide for contributors, and a page for each source file that a page links to."""
    for name, page in _TOP_PAGES.items():
        text = _LINK_FROM_THE_TOP.sub("](../", (ROOT / name).read_text("utf-8")).replace("](../docs/", "](")
        files.append(File.generated(config, page, content=text))
    linked = {path for page in files.documentation_pages() for path in _LINK_OUT_OF_DOCS.findall(page.content_string)}
    for path in sorted(linked - set(_TOP_PAGES)):
        source = ROOT / path
        if source.is_file():  # Otherwise MkDocs reports the broken link.
            text = f"# `{path}`\n\n````{source.suffix[1:]}\n{source.read_text('utf-8')}````\n"
            files.append(File.generated(config, _page_for(path), content=text, inclusion=InclusionLevel.NOT_IN_NAV))
    return files


def on_page_markdown(markdown: str, **_: Any) -> str:
    return _LINK_OUT_OF_DOCS.sub(lambda link: f"]({_page_for(link[1])}", markdown)


def on_post_page(html: str, page: Any, **_: Any) -> None:
    """The site must work without a network, and tell no other host who reads it."""
    if found := _OUTSIDE_RESOURCE.search(html):
        raise PluginError(f"{page.file.src_uri} loads {found[1]} from an outside host")
