import json
from dataclasses import replace

import numpy as np
import pytest
from sklearn.model_selection import ParameterGrid

from stresskit import Study, cli, papers
from stresskit.papers import cstress2015, plarre2011
from stresskit.papers.ratings import against_null
from stresskit.papers.recipes import VARIANTS


@pytest.mark.parametrize("paper", papers.names())
def test_every_paper_is_tuned_with_the_same_effort(paper):
    recipe = VARIANTS[paper]["recipe"]
    grid = dict(recipe.grid)
    assert (len(ParameterGrid(grid)), recipe.tuning, recipe.threshold) == (4, "nested", None)
    assert recipe.balance or grid["class_weight"] == ("balanced",)


def test_a_biased_score_has_no_surplus_over_its_null():
    def score(ratings):  # The mean of the other ratings predicts each one exactly backwards.
        r = np.corrcoef(ratings, ratings.sum() - ratings)[0, 1]
        return {"fitted": np.corrcoef(ratings, np.arange(7))[0, 1], "held out": r, "shared": 0}

    table = against_null([(np.arange(7.0) + n, score) for n in range(5)]).set_index("way")
    assert table.loc["held out", ["score", "null", "surplus"]].tolist() == pytest.approx(
        [-1, -1, 0]
    )
    assert table.loc["fitted", "surplus"] == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("data", ["wearable-stress", "simulated"])
def test_two_tables_of_one_chapter_give_the_same_null(data):
    def null(paper):
        return paper.second_layer.get(data=data).set_index("way").loc["fitted", "null"]

    agreement = cstress2015.agreement.get(data=data).set_index("scoring")
    assert agreement.loc["shuffled", "accuracy"] == pytest.approx(null(cstress2015))
    assert plarre2011.perceived.get(data=data)["shuffled"] == pytest.approx(null(plarre2011))


@pytest.mark.parametrize("paper", [plarre2011, cstress2015])
def test_the_second_layer_is_scored_where_there_are_ratings(paper, lab):
    rated = Study("four", lab.recordings[:4])
    layer = paper.replicate(rated, as_published=True)["second_layer"]
    assert layer["reason"] is None
    assert layer["fitted"]["null"] > layer["held_out"]["null"]
    assert layer["fitted"]["score"] >= layer["held_out"]["score"]
    unrated = Study("four", tuple(replace(r, reports=()) for r in rated))
    layer = paper.replicate(unrated, as_published=True)["second_layer"]
    assert layer["fitted"] is None
    assert "no ratings" in layer["reason"]


@pytest.mark.data("gudb")
def test_as_published_follows_the_papers_protocol_and_names_its_leaks(capsys):
    command = ["replicate", "plarre2011", "--data", "gudb", "--as-published"]
    assert cli.main([*command, "--json"]) == 0
    summary = json.loads(capsys.readouterr().out)
    # Computed here, and not read from the record: rounding decides AdaBoost's ties.
    chapter = plarre2011.classifiers(data="gudb", classifier="AdaBoost")
    (accuracy,) = chapter.query("scheme == '10-fold' and scaling == 'center'")["accuracy"]
    assert summary["metrics"]["accuracy"] == pytest.approx(accuracy)
    assert cli.main(command) == 0
    printed = capsys.readouterr().out
    assert all(leak in printed for leak in summary["leaks"])
    assert "Ten folds mix" in printed
