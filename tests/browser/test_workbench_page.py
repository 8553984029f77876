"""The workbench from a file on disk: disabled options, pins and downloads."""

import pandas as pd
from sklearn.naive_bayes import GaussianNB

from stresskit import Recipe
from stresskit.widgets import compare


def show(widget, page, folder):
    path = folder / "bench.html"
    path.write_text('<meta charset="utf-8">' + widget.to_html(), encoding="utf-8")
    page.goto(path.as_uri())
    page.wait_for_selector(".sk-widget[data-ready]")


def test_pin_two_variants_and_save_them(page, tmp_path):
    show(compare.workbench(), page, tmp_path)
    data, start, _, _, _, scaling, *_ = page.locator("select").all()
    data.select_option(label="noneeg")
    assert "Plarre: no RR intervals" in start.locator("option:disabled").all_text_contents()
    assert "forest: needs a kernel" in page.locator("option:disabled").all_text_contents()
    page.get_by_text("Pin this variant").press("Enter")
    scaling.select_option(label="none")
    page.get_by_text("Pin this variant").press("Enter")
    assert page.locator(".sk-pinned tbody tr").count() == 2

    saved = {}
    for name in ("pinned.csv", "recipe.json"):
        with page.expect_download() as download:
            page.get_by_text(f"Save {name}").click()
        saved[name] = download.value.path()
    table = pd.read_csv(saved["pinned.csv"])
    assert table["changes"].tolist() == ["none", "Scaling: none"]
    shown = compare.workbench().view(data="noneeg", scaling="none")[0][0]
    assert abs(float(shown["AUC"].split()[0]) - table["auc"][1]) < 0.006
    assert Recipe.from_json(saved["recipe.json"].read_bytes()).scaling == "none"
    start.select_option(label="cStress")
    assert scaling.input_value() == "0"
    data.select_option(label="gudb")
    assert start.locator("option:checked").text_content() == "cStress"
    page.get_by_text("Clear").click()
    assert page.locator(".sk-pinned table").count() == 0
    assert page.problems == []


def test_your_own_options_respond_without_a_kernel(lab, page, as_parsed, tmp_path):
    bench = compare.workbench(lab, classifiers={"mine": GaussianNB()})
    show(bench, page, tmp_path)
    page.get_by_label("Classifier").select_option(label="mine")
    expected = bench._render(bench._panels[0], bench._state({"classifier": "mine"}))
    assert page.locator(".sk-panel").first.inner_html() == as_parsed(expected)
    assert page.problems == []
