"""The manual is true: its commands run, its links lead somewhere, and its names exist."""

import importlib
import re
import shlex
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import mutations
import pytest
import reference

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def test_the_tutorial_runs(gatedrive, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in zip(
        ("brief.toml", "spring.toml"), blocks("docs/tutorial.md", "toml"), strict=True
    ):
        Path(name).write_text(text)
    port = ""
    with ExitStack() as stack:
        for line in blocks("docs/tutorial.md", "sh"):
            command, _, target = line.replace("PORT", port).partition(" > ")
            words = shlex.split(command)[1:]
            if words[0] == "board":
                board = subprocess.Popen(
                    [sys.executable, "-m", "gatedrive", *words], stdout=subprocess.PIPE, text=True
                )
                stack.enter_context(board)
                stack.callback(board.terminate)
                port = board.stdout.readline().strip()
                continue
            done = gatedrive(*words)
            assert done.returncode == 0, f"{line}\n{done.stdout}\n{done.stderr}"
            if target:
                Path(target.strip()).write_text(done.stdout)
    assert re.search(r"ok state=stopped position_mm=(49\d|50\d) percent=25", done.stdout)


def test_the_api_page_runs_and_names_all_that_is_public(capsys):
    for code in blocks("docs/api.md", "python"):
        exec(code, {})
    assert capsys.readouterr().out.split() == ["False", "True", "open", "opening", "open"]
    page = (ROOT / "docs" / "api.md").read_text()
    for name in ("gatefw", "gatemech", "gatesim", "gatedrive"):
        package = importlib.import_module(name)
        for public in package.__all__:
            assert getattr(package, public)
            assert f"`{public}" in page


def test_the_reference_page_is_current():
    assert reference.PAGE.read_text(encoding="utf-8") == reference.render(), "run make docs"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    assert [page for page in PAGES[1:] if f"docs/{page.name}" not in PAGES[0].read_text()] == []


def test_every_mutation_still_finds_its_line():
    assert len({mutations.mutate(mutation) for mutation in mutations.MUTATIONS}) >= 20
