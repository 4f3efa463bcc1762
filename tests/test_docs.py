"""The manual's examples run, and its links lead somewhere."""

import re
import shutil
import sys
import types

import pytest

import mcs_sim as mcs
from mcs_sim.experiment.scenario_file import remember_source
from tests.support import ROOT

PAGES = {
    page: page.read_text("utf-8") for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))
}
EXAMPLES = {page: re.findall(r"(?ms)^```python\n(.*?)^```", text) for page, text in PAGES.items()}


@pytest.mark.filterwarnings("ignore::mcs_sim.Notice")
@pytest.mark.parametrize("page", [page for page in PAGES if EXAMPLES[page]], ids=lambda p: p.name)
def test_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "scenarios", tmp_path / "scenarios")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "example", module := types.ModuleType("example"))
    for number, example in enumerate(EXAMPLES[page]):
        remember_source(name := f"{page.name}-{number}", example)
        exec(compile(example, name, "exec"), vars(module))
    assert set(vars(module)) > set(vars(types.ModuleType("empty")))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", PAGES[page])
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("name", mcs.__all__)
def test_each_public_name_is_documented(name):
    assert getattr(mcs, name).__doc__
    assert any(re.search(rf"[`.]{name}\b", text) for text in PAGES.values())
