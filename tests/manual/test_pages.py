"""What ties the manual to the code. `.ci/run` has Sphinx check the links between its pages."""

import re
import tomllib

import pytest

from rig.rigfile import load_rig
from tests.manual.links import faults_of_site
from tests.support import TESTS

ROOT = TESTS.parent
DOCS = ROOT / "docs"


def read(path):
    return path.read_text(encoding="utf-8")


def test_a_broken_link_and_a_script_from_the_network_are_found(tmp_path):
    (tmp_path / "a.html").write_text(
        '<a href="b.html#here"></a><a href="b.html#gone"></a><a href="https://example.org"></a>'
        '<img src="lost.png"><script src="https://example.org/x.js"></script>',
        encoding="utf-8",
    )
    (tmp_path / "b.html").write_text('<h1 id="here"></h1>', encoding="utf-8")
    assert sorted(faults_of_site(tmp_path)) == [
        "a.html links to b.html#gone",
        "a.html links to lost.png",
        "a.html loads https://example.org/x.js",
    ]


@pytest.mark.parametrize("name", ["README.md", "CONTRIBUTING.md"])
def test_the_pages_outside_the_site_link_to_what_exists(name):
    links = re.findall(r"\]\(([^)#:]+)(?:#([^)]+))?\)", read(ROOT / name))
    assert links
    for file, anchor in links:
        assert (ROOT / file).is_file()
        if anchor:
            headings = re.findall(r"^#+ (.+)", read(ROOT / file).lower(), flags=re.MULTILINE)
            assert anchor in [re.sub(r"[^\w\- ]", "", text).replace(" ", "-") for text in headings]


def test_each_page_that_the_source_names_exists():
    folders = [ROOT / name for name in ("calibration", "drivers", "gui", "rig", "docs/examples")]
    files = [
        path for folder in folders for kind in ("py", "toml") for path in folder.rglob(f"*.{kind}")
    ]
    named = {page for path in files for page in re.findall(r"[a-z][a-z-]+\.md\b", read(path))}
    assert len(named) > 10
    assert named - {page.name for page in DOCS.rglob("*.md")} == set()


def test_the_citation_and_the_changelog_are_of_this_version():
    version = tomllib.loads(read(ROOT / "pyproject.toml"))["project"]["version"]
    assert f"\nversion: {version}\n" in read(ROOT / "CITATION.cff")
    assert f"\n## {version}\n" in read(ROOT / "CHANGELOG.md")


@pytest.mark.parametrize("kind", ["double-pipe", "falling-film", "heated-tube", "pool-boiling"])
def test_a_drawing_names_the_sensors_of_its_preset(kind):
    drawn = re.findall(r'class="sensor[^>]*>([^<]+)<', read(DOCS / "pictures" / f"{kind}.svg"))
    patterns = [re.sub(r"_n\b|_n(?=_)", r"_\\d+", name).replace("*", r"\w+") for name in drawn]
    rig = load_rig(kind).rig
    is_drawn = {
        name: any(re.fullmatch(each, name) for each in patterns) for name in rig.installed_channels
    }
    assert [
        each for each in patterns if not any(re.fullmatch(each, n) for n in rig.installed_channels)
    ] == []
    temperatures_and_pressures = [
        name for name in rig.installed_channels if re.match("T_|d?P_", name)
    ]
    assert [name for name in temperatures_and_pressures if not is_drawn[name]] == []
