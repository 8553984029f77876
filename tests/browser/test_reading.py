"""Finding one's way round the built site: links, search, themes, a phone and a sub-path."""

import functools
import re
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import quote, unquote, urlsplit

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

# Between them, these have every kind of content.
SAMPLE = [
    "start/welcome",
    "mishra2020/03-two-layers",
    "mishra2020/exercises",
    "compare/workbench",
    "compare/ledger",
    "reference/names",
]
LOOKS = "all => all.map(e => getComputedStyle(e)).map(s => `${s.backgroundColor} ${s.padding}`)"


@pytest.fixture
def served(site, tmp_path):
    """The site under a sub-path, as GitHub Pages serves it."""
    (tmp_path / "a-course").symlink_to(site)
    handler = functools.partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever).start()
        yield f"http://127.0.0.1:{server.server_port}/a-course/"
        server.shutdown()


def test_every_internal_link_leads_to_a_file_and_an_anchor(site):
    anchors = {}
    links = []
    for path in [*site.glob("*.html"), *site.glob("notebooks/*/*.html")]:
        soup = BeautifulSoup(path.read_text(encoding="utf-8"), "lxml")
        anchors[path.resolve()] = {"", *(tag["id"] for tag in soup.select("[id]"))}
        links += [
            (path, urlsplit(t.get("href", t.get("src")))) for t in soup.select("[href], [src]")
        ]
    broken = set()
    for path, link in links:
        if not (link.scheme or link.netloc):
            target = (path.parent / unquote(link.path) if link.path else path).resolve()
            if not target.exists() or unquote(link.fragment) not in anchors.get(target, {""}):
                broken.add((path.name, link.geturl()))
    assert len(links) > 1000
    assert broken == set()


@pytest.mark.parametrize("way", ["disk", "sub-path"])
def test_a_reader_searches_and_follows_a_result(way, site, served, page):
    page.goto(served if way == "sub-path" else (site / "index.html").as_uri())
    page.locator(".search-button-field:visible").first.click()
    page.locator("input[type=search]:visible").fill("winsorize")
    page.keyboard.press("Enter")
    page.locator("#search-results").get_by_text("Why raw heart rate fails").first.click()
    page.locator(".sk-widget[data-ready]").first.wait_for()
    page.wait_for_selector("mjx-container", state="attached")
    page.wait_for_load_state("networkidle")
    assert page.problems == []


@pytest.mark.parametrize("name", SAMPLE)
def test_the_dark_theme_on_a_phone_is_accessible(name, site, page, serious_violations):
    page.emulate_media(color_scheme="dark")
    page.set_viewport_size({"width": 375, "height": 800})
    page.goto((site / f"notebooks/{name}.html").as_uri())
    page.wait_for_function("!document.querySelector('.sk-widget:not([data-ready])')")
    assert page.locator("html").get_attribute("data-theme") == "dark"
    assert serious_violations(page) == []
    holders = page.locator(".text_html:has(.sk, .sk-figure)").evaluate_all(LOOKS)
    assert set(holders) <= {"rgba(0, 0, 0, 0) 0px"}  # No pale slab, and no second frame.


def test_a_tap_enlarges_a_figure(site, page):
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto((site / "notebooks/mishra2020/03-two-layers.html").as_uri())
    page.locator("img.sk-figure").first.click()
    assert page.locator("dialog.sk-zoom img").bounding_box()["width"] >= 800
    page.locator("dialog.sk-zoom").get_by_role("button", name="Close").click()
    page.locator("dialog.sk-zoom").wait_for(state="detached")


def test_a_public_name_or_a_command_is_the_first_hit_at_its_own_anchor(site, page):
    wanted = {name: rf"names.html#stresskit\.{name}$" for name in ("evaluate", "fit", "read")}
    wanted |= {f"stresskit {c}": f"command-line.html#.*{c}" for c in ("score", "replicate")}
    wanted |= {word: f"/{word}.html" for word in ("recipe", "workbench", "ledger")}
    wanted |= dict.fromkeys(("stresskit data fetch", "--baseline", "--fs"), "command-line.html#")
    wanted |= {"make book": "contributing.html#", "Cronbach's alpha": "glossary.html#term-Cronbach"}
    for query, address in wanted.items():
        page.goto(f"{(site / 'search.html').as_uri()}?q={quote(query)}")
        assert re.search(
            address, page.locator("#search-results li a").first.get_attribute("href")
        ), query


def test_no_page_shows_a_raw_value(site):
    raw = re.compile(r"[-−]0\.0+(?![\d.])|\bnan\b|\bp = 0\.0+(?!\d)|`|<matplotlib|\w+_(f1|auc)\b")
    found = []
    for path in site.glob("notebooks/*/*.html"):
        soup = BeautifulSoup(path.read_text(encoding="utf-8"), "lxml")
        for shown in soup.select(
            ".output.stream, .output.text_plain, .sk th, .sk td, .sk-note, .sk dd"
        ):
            found += [(path.name, match[0]) for match in raw.finditer(shown.get_text())]
    assert found == []


def test_the_guides_link_to_the_quiz_lands_on_it(site, page):
    page.goto((site / "notebooks/teaching/guide.html").as_uri())
    page.get_by_role("link", name="the quiz", exact=True).click()
    expect(page.locator(".sk-question").first).to_be_in_viewport()


def test_a_phones_menu_opens_and_leads_to_a_chapter(site, page):
    page.set_viewport_size({"width": 375, "height": 800})
    page.goto((site / "notebooks/start/welcome.html").as_uri())
    page.locator(".primary-toggle:visible").first.click()
    page.locator(".bd-docs-nav").get_by_text("Sarker 2016: the moment").click(timeout=5000)
    page.wait_for_url("**/sarker2016/index.html")


def test_a_quiz_answers_by_keyboard(site, page):
    page.goto((site / "notebooks/mishra2020/exercises.html").as_uri())
    question = page.locator(".sk-question").first
    assert "Right." not in question.inner_text()
    question.get_by_text("Tuning the SVM").press("Enter")
    assert "No." in question.inner_text()
    assert "Right." not in question.inner_text()
    question.get_by_text("Scaling each person").press("Enter")
    assert "Right." in question.inner_text()


def test_only_a_terms_first_use_links_to_the_glossary(site, page):
    page.goto((site / "notebooks/foundations/stress.html").as_uri())
    assert page.locator("article").inner_text().count("arousal") > 1
    page.locator("a.sk-term[href$='#term-arousal']").click()  # Fails if there are two.
    assert page.locator("dt:target").inner_text().startswith("arousal")
