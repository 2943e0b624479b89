"""The published site, in a real browser."""

import csv
import json
import re
from urllib.parse import unquote

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from support import ROOT, pdflatex, write_paper

from lagcheck.claims.records.faults import weigh
from lagcheck.claims.records.record import PaperRecord
from lagcheck.drawing.legibility import smallest_text
from lagcheck.workflow import steps

PAPERS = sorted(path.parent.name for path in ROOT.glob("papers/*/paper.yaml"))
PAGES = [f"{name}.html" for name in ("index", "method", *PAPERS)]
UNFOLD = "document.querySelectorAll('details').forEach(d => d.open = true)"
PLOTTED = "[...document.querySelectorAll('.plots > div')].map(plot => plot.data.at(-1))"


def at_the_slider(page):
    page.locator(".explorer").scroll_into_view_if_needed()
    page.wait_for_selector(".plots .main-svg")
    return page.get_by_role("slider")


@pytest.mark.parametrize(("width", "scheme"), [(1440, "light"), (375, "dark")])
@pytest.mark.parametrize("name", PAGES)
def test_a_page_fits_and_is_accessible(visit, site, name, width, scheme):
    page = visit((site / name).as_uri(), width, color_scheme=scheme)
    if page.locator(".explorer").count():
        at_the_slider(page)
    page.evaluate(UNFOLD)
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    # The thousands of glyphs in the formulas would take most of axe's time.
    page.evaluate("document.querySelectorAll('.math svg, .glyphs').forEach(s => s.innerHTML = '')")
    violations = Axe().run(page).response["violations"]
    serious = [v for v in violations if v["impact"] in ("serious", "critical")]
    assert [(v["id"], v["nodes"][0]["html"][:200]) for v in serious] == []


@pytest.mark.parametrize("name", PAGES)
def test_without_scripts_a_page_reads_and_shows_no_raw_tex(visit, site, name):
    page = visit((site / name).as_uri(), java_script_enabled=False)
    text = page.evaluate(
        """() => {
          document.querySelectorAll('pre, code, style').forEach(code => code.remove());
          return document.body.textContent;
        }"""
    )
    assert len(text) > 2000
    assert re.findall(r".{0,20}(?:\$|\\[a-z]+|\{\{|[_^]\{|\*\*).{0,20}", text) == []
    expect(page.locator("input:visible, select:visible, button:visible")).to_have_count(0)
    assert page.locator(".explorer img:visible").count() == (name.removesuffix(".html") in PAPERS)


def test_every_link_leads_somewhere_from_a_sub_path(visit, hosted):
    links, anchors = set(), {}
    for name in PAGES:
        page = visit(f"{hosted}/{name}")
        links |= set(
            page.evaluate("[...document.querySelectorAll('a, img')].map(e => e.href ?? e.src)")
        )
        anchors[name] = page.evaluate("[...document.querySelectorAll('[id]')].map(e => e.id)")
        assert len(set(anchors[name])) == len(anchors[name])
    outside = {link for link in links if not link.startswith(f"{hosted}/")}
    assert all(link.startswith("https://doi.org/10.") for link in outside)
    for file, _, anchor in (link.partition("#") for link in links - outside):
        if anchor:
            assert unquote(anchor) in anchors[file.removeprefix(f"{hosted}/")]
        else:
            assert page.request.get(file).ok, file
    assert len(links) > 300


@pytest.mark.parametrize("paper", PAPERS)
def test_the_slider_moves_the_run_and_the_mark_by_keyboard(visit, hosted, site, paper):
    page = visit(f"{hosted}/{paper}.html")
    page.wait_for_load_state("networkidle")
    assert sum((site / file).stat().st_size for file in page.requested) < 1_500_000
    assert "assets/plotly.min.js" not in page.requested

    slider = at_the_slider(page)
    before = page.evaluate(PLOTTED)
    slider.press("Home")
    mark, run = page.evaluate(PLOTTED)
    assert mark["x"][0] == float(page.locator(".explorer output").text_content())
    assert mark["x"] != before[0]["x"]
    assert run["y"] != before[1]["y"]
    buttons = page.locator(".explorer .stops button").all()
    assert len(buttons) == 2
    for button in buttons:
        kind = button.text_content().rpartition(" ")[0]
        button.press("Enter")
        shown = float(button.text_content().split()[-1])
        assert page.evaluate(PLOTTED)[0]["x"][0] == pytest.approx(shown, abs=1e-4)
        label = page.locator(".plots .annotation", has_text=kind).bounding_box()
        plots = page.locator(".plots").bounding_box()
        assert plots["x"] <= label["x"] <= plots["x"] + plots["width"] - label["width"]
    assert page.requested.count("assets/plotly.min.js") == 1


def test_the_table_is_searched_and_filtered(visit, site):
    page = visit((site / "index.html").as_uri())
    rows = page.locator("#all-claims tbody tr:visible")
    claims = {p: json.loads((site / f"{p}.claims.json").read_text())["claims"] for p in PAPERS}
    expect(rows).to_have_count(sum(map(len, claims.values())))
    page.get_by_label("Paper").select_option("zhang2012")
    page.get_by_label("Verdict").select_option("refuted")
    expect(rows).to_have_count(sum(c["verdict"] == "refuted" for c in claims["zhang2012"]))
    page.get_by_label("Verdict").select_option("")
    for words in ("0.8734 loses", "τ₀ LOSES", "tau0 loses"):
        page.get_by_role("searchbox").fill(words)
        expect(rows).to_have_count(1)
    rows.get_by_role("link").click()
    expect(page.locator(":target")).to_contain_text("0.9861006408")


@pytest.mark.parametrize("paper", PAPERS)
def test_every_figure_has_its_own_words_labelled_axes_and_data(site, paper):
    figures = json.loads((site / paper / "figures/index.json").read_text())
    assert len(figures) > 5
    for figure in figures:
        assert figure["caption"].startswith(("**Ours", "**The paper's Figure")), figure["name"]
        assert not figure["alt"].startswith(("Ours", "The paper's")), figure["name"]
        with (site / paper / "figures" / f"{figure['name']}.csv").open() as table:
            panels = {row["panel"] for row in csv.DictReader(table)}
        assert panels, figure["name"]
        assert all(re.fullmatch(r"\d: \S.* against \S.*", panel) for panel in panels), panels


@pytest.mark.parametrize("width", [375, 1440])
@pytest.mark.parametrize("name", ["index", *PAPERS])
def test_the_text_of_every_figure_is_legible(visit, site, name, width):
    page = visit((site / f"{name}.html").as_uri(), width)
    if page.locator(".explorer").count():
        at_the_slider(page)
    page.evaluate(UNFOLD)
    shown = page.evaluate(
        """() => Promise.all([...document.querySelectorAll('figure img')].map(async (image) => {
          image.loading = 'eager';
          await image.decode();
          return [image.currentSrc, image.getBoundingClientRect().width];
        }))"""
    )
    files = {site / unquote(url.removeprefix(f"{site.as_uri()}/")): wide for url, wide in shown}
    sizes = {file.name: smallest_text(file.read_text(), wide) for file, wide in files.items()}
    sizes |= page.evaluate(
        """Object.fromEntries([...document.querySelectorAll('.plots text')].map(
          text => [text.textContent, parseFloat(getComputedStyle(text).fontSize)]))"""
    )
    assert sizes
    assert {what: size for what, size in sizes.items() if not 10 <= size <= 16} == {}


@pytest.mark.parametrize("paper", PAPERS)
def test_a_report_is_an_article_first(visit, site, paper):
    page = visit((site / f"{paper}.html").as_uri())

    def screens_to_the_end_of(selector):
        box = page.locator(selector).first.bounding_box()
        return (box["y"] + box["height"]) / 900

    expect(page.locator("#results")).to_have_text("Do the paper's main results hold?")
    assert screens_to_the_end_of(".answer") <= 1
    assert screens_to_the_end_of(".equations") < screens_to_the_end_of(".explorer") <= 5
    assert screens_to_the_end_of("#appendix") <= 10
    expect(page.locator(".fold[open]")).to_have_count(0)
    expect(page.locator(".claim:visible .weight:is(.misprint, .copy)")).to_have_count(0)


@pytest.mark.parametrize("paper", PAPERS)
def test_each_claim_has_a_link_that_opens_its_fold(visit, site, paper):
    page = visit((site / f"{paper}.html").as_uri())
    ids = [c["id"] for c in json.loads((site / f"{paper}.claims.json").read_text())["claims"]]
    unseen = page.evaluate(
        """async (ids) => {
          const unseen = [];
          for (const id of ids) {
            document.querySelectorAll('.fold').forEach(fold => fold.open = false);
            const moved = new Promise(done => addEventListener('hashchange', done, {once: true}));
            location.hash = `claim-${id}`;
            await moved;
            const card = document.querySelector(':target');
            const top = card.getBoundingClientRect().top;
            if (!card.checkVisibility() || top < 0 || top > innerHeight) unseen.push(id);
          }
          return unseen;
        }""",
        ids,
    )
    assert unseen == []


def test_a_link_from_elsewhere_opens_its_fold_and_does_so_again(visit, site):
    page = visit(f"{(site / 'zhang2012.html').as_uri()}#claims")
    expect(page.locator("#row-equilibrium-a")).to_be_visible()
    card, link = page.locator("#claim-equilibrium-a"), page.locator("#row-equilibrium-a a").first
    for _ in range(2):
        expect(card).to_be_hidden()
        link.click()
        expect(card).to_be_in_viewport()
        page.locator(".fold", has=card).locator("summary").first.click()


@pytest.mark.parametrize("has_scripts", [True, False])
def test_print_shows_every_claim(visit, site, has_scripts):
    page = visit((site / "liu2007.html").as_uri(), java_script_enabled=has_scripts)
    hidden = (
        "[...document.querySelectorAll('.claim p, .claims tr')].filter(e => !e.checkVisibility())"
    )
    assert page.evaluate(f"{hidden}.length") > 50
    page.emulate_media(media="print")
    assert page.evaluate(f"{hidden}.length") == 0


@pytest.mark.parametrize("paper", PAPERS)
def test_each_erratum_has_every_fault_and_compiles(site, paper, tmp_path):
    record = PaperRecord.load(site / f"{paper}.claims.json")
    text = (site / paper / "erratum.md").read_text()
    assert len(re.findall(r"^### \d+\. ", text, re.MULTILINE)) == len(record.faults)
    assert all((site / paper / name).exists() for name in re.findall(r"`(\S+\.ode)`", text))
    document = (site / paper / "erratum.tex").read_text()
    assert r"\char92" not in document  # as a formula that was set as text would have
    assert "Overfull" not in pdflatex(document, tmp_path)


def test_the_readme_counts_what_the_records_hold(site):
    records = [PaperRecord.load(site / f"{paper}.claims.json") for paper in PAPERS]
    readme = " ".join((ROOT / "README.md").read_text().split())
    assert str(weigh(record.claims for record in records)) in readme


def test_in_print_the_picture_stands_for_the_slider(visit, site):
    page = visit((site / "xiao2018.html").as_uri())
    slider = at_the_slider(page)
    page.emulate_media(media="print")
    expect(slider).to_be_hidden()
    expect(page.locator(".plots")).to_be_hidden()
    expect(page.locator(".explorer img")).to_be_visible()


def test_markup_in_a_title_or_a_claim_shows_as_text(visit, tmp_path, monkeypatch):
    write_paper(tmp_path)
    monkeypatch.chdir(tmp_path)
    for step in (steps.solve, steps.check, steps.render, steps.site):
        step("toy")
    for name in ("index.html", "toy.html"):
        page = visit((tmp_path / "results/site" / name).as_uri())
        expect(page.locator("main")).to_contain_text("<script>alert(1)</script> & {{ 7*7 }}")
        expect(page.locator("main")).to_contain_text("<script>alert(2)</script>.")
        expect(page.locator("main script")).to_have_count(0)
