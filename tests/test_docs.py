import re
import tomllib
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from markdown_it import MarkdownIt

from layoutgen.parts.registry import part_class, part_types
from layoutgen.spec.guide import keys, starter_spec

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "outputs" / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def tokens(page):
    return MarkdownIt().enable("table").parse(page.read_text("utf-8"))


def links(page):
    inline = [child for token in tokens(page) for child in token.children or ()]
    return [t.attrs.get("href", t.attrs.get("src")) for t in inline if t.type in ("link_open", "image")]


def anchors(page):
    found = tokens(page)
    headings = [found[i + 1].content for i, token in enumerate(found) if token.type == "heading_open"]
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def dead_links(page):
    dead = []
    for link in links(page):
        url = urlsplit(link)
        target = page.parent / unquote(url.path) if url.path else page
        if not url.scheme and (not target.exists() or (url.fragment and url.fragment not in anchors(target))):
            dead.append(link)
    return dead


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_every_relative_link_resolves(page):
    assert dead_links(page) == []


def test_a_missing_page_picture_or_heading_is_noticed(tmp_path):
    page = tmp_path / "a.md"
    page.write_text("# The `top`\n[a](a.md#the-top) [b](b.md) ![c](c.svg) [d](#end) `[e](e.md)`", "utf-8")
    assert dead_links(page) == ["b.md", "c.svg", "#end"]


@pytest.mark.parametrize("name", part_types())
def test_every_part_has_a_current_page_and_a_small_picture(name):
    part, page = part_class(name), ROOT / "docs" / "parts" / f"{name}.md"
    assert page.exists(), "Run `make docs`."
    text = page.read_text("utf-8")
    rows = [f"| `{row}` |" for row in (*(key.name for key in keys(part)), *part.dimension_help)]
    expected = [*rows, starter_spec(part).rstrip(), f"**{part.basis.value}**"]
    assert [entry for entry in expected if entry not in text] == [], "Run `make docs`."
    assert f"parts/{name}.md" in links(ROOT / "docs" / "parts.md")
    assert all(page.with_suffix(end).stat().st_size < 100_000 for end in (".svg", ".response.svg"))


def test_no_page_outlives_its_part():
    assert {path.name.partition(".")[0] for path in (ROOT / "docs" / "parts").iterdir()} <= set(part_types())


def test_every_part_has_a_spec_in_the_library():
    specs = [tomllib.loads(path.read_text("utf-8")) for path in (ROOT / "cells").rglob("*.toml")]
    assert {spec["part"]["type"] for spec in specs} == set(part_types())
