"""The manual: its examples run, its links lead somewhere, and its reference is current."""

import os
import re
import shlex
import shutil

import pytest
from conftest import ROOT
from manual import DOCS, GENERATED
from support import EXAMPLES, cli, write

from tieout.specs import business_days, calendar, deadlines, market, schema, xml_form

PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ (.*)\n((?:[^$].*\n|\n)*)", re.MULTILINE)


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def links_in(page):
    """Each link's file and anchor."""
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        yield (page.parent / target).resolve() if target else page, anchor


def anchors_in(page):
    prose = BLOCK.sub("", page.read_text("utf-8"))
    headings = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def run_as_shown(command, shown):
    result = cli(*shlex.split(command, comments=True)[1:])
    exit_code = re.search(r"# exits (\d)", command)
    assert result.exit_code == (int(exit_code[1]) if exit_code else 0), (command, result.output)
    for line in shown.splitlines():
        assert line.removesuffix("...") in result.output.replace(os.sep, "/"), (command, result.output)


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [page for page in PAGES if re.search("```(console|python)", page.read_text("utf-8"))], ids=name_of
)
def test_the_commands_and_examples_run(page, tmp_path, monkeypatch):
    """docs/developers/manual.md says what is done with each kind of block."""
    folder = shutil.copytree(EXAMPLES, tmp_path / "examples")
    # A reader is in the demo's folder, where this name is taken.
    (folder / "request").mkdir()
    (folder / "request/request.html").touch()
    monkeypatch.chdir(folder)
    for language, text in BLOCK.findall(page.read_text("utf-8")):
        if named := re.match(r"# (\S+\.(?:toml|csv))\n", text):
            write(folder / named[1], text[named.end() :])
        elif language == "python" and "dask" not in text:
            exec(text, {})
        elif language == "console":
            for command, shown in COMMAND.findall(text.replace("\\\n", "")):
                run_as_shown(command, shown)


@pytest.mark.parametrize("page", [*PAGES, *sorted(EXAMPLES.rglob("README.md"))], ids=name_of)
def test_the_links_lead_somewhere(page):
    for target, anchor in links_in(page):
        assert target.exists(), target
        assert not anchor or anchor in anchors_in(target), (target, anchor)


def test_every_page_is_in_the_readme_or_the_references_index():
    indexes = (ROOT / "README.md", DOCS / "reference/README.md")
    listed = {target for index in indexes for target, _ in links_in(index)}
    assert [name_of(page) for page in PAGES[1:] if page.resolve() not in listed] == []


@pytest.mark.parametrize("page", GENERATED)
def test_the_generated_pages_are_current(page):
    assert (DOCS / page).read_text("utf-8") == GENERATED[page](), "Run: python tests/manual.py"


def test_every_key_of_a_spec_or_a_market_is_on_one_page():
    page = (DOCS / "reference/keys.md").read_text("utf-8")
    code = " ".join(re.findall(r"`([^`]+)`", page))
    modules = (schema, xml_form, market, calendar, deadlines, business_days)
    shapes = [shape for module in modules for shape in vars(module).values()]
    keys = {key for shape in shapes for key in getattr(shape, "__struct_encode_fields__", ())}
    assert len(keys) > 100
    assert keys - set(re.findall(r"\w+", code)) == set()


def test_the_first_spec_is_under_20_lines():
    blocks = BLOCK.findall((DOCS / "tasks/new-report.md").read_text("utf-8"))
    first = next(text for language, text in blocks if language == "toml" and "report =" in text)
    assert "formula" in first
    assert len(first.splitlines()) < 20


def test_the_source_points_only_at_pages_that_exist():
    packages = [path.parent for path in ROOT.glob("*/__init__.py")]
    files = [path for package in packages for path in package.rglob("*") if path.suffix in (".py", ".toml", ".html")]
    pointers = {(path.name, page) for path in files for page in re.findall(r"docs/\S+\.md", path.read_text("utf-8"))}
    assert pointers
    assert [(name, page) for name, page in sorted(pointers) if not (ROOT / page).exists()] == []
