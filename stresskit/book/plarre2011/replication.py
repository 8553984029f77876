"""The self-report classifier's scores, and the features on the authors' own sensor."""

from typing import Any

import pandas as pd
from sklearn.base import clone
from sklearn.tree import DecisionTreeClassifier

from stresskit.book.rows import estimate
from stresskit.evaluation import predict, splits_of
from stresskit.papers.chest import chest_study
from stresskit.papers.plarre2011 import FEATURE_SETS, FIELD_RECIPE, RECIPE
from stresskit.papers.plarre2011.reports import Z_THRESHOLD, report_features
from stresskit.papers.studies import Data
from stresskit.pipeline import extract
from stresskit.recipe import Recipe
from stresskit.results import recorded

TREE = DecisionTreeClassifier(
    criterion="entropy", min_samples_leaf=2, ccp_alpha=0.02, random_state=0
)
STUMP = DecisionTreeClassifier(criterion="entropy", max_depth=1, random_state=0)


@recorded(data=("wearable-stress", "simulated"))
def report_classifier(data: Data) -> dict[str, Any]:
    """The accuracy of a tree over every feature, of stumps, and of the paper's z > 0.6.

    Each is a mean over people, left out in turn; `tree_10_fold` mixes them, as the paper does.
    `z_gain` is the z-score's stump minus the raw rating's, and `stump_gain` minus the tree.
    """
    table = report_features(chest_study(data))
    x = table.drop(columns=["person", "label"])
    y = table["label"]
    person = table["person"]

    def right(model: Any, features: Any, scheme: str = "person") -> pd.Series:
        reports = table.assign(usable=True)
        recipe = Recipe(classifier=model, tuning="none")
        splits = splits_of(scheme, reports, list(features))
        outputs, _ = predict(recipe, reports, list(features), splits)
        return y == outputs["predicted"]

    each_report = {
        "tree_10_fold": right(TREE, x.columns, "k-fold"),
        "tree": right(TREE, x.columns),
        "z_stump": right(STUMP, ["z"]),
        "rating_stump": right(STUMP, ["now_mean"]),
        "paper_rule": y == (x["z"] > Z_THRESHOLD),
        "commoner_answer": y == y.mode()[0],
    }
    correct = pd.DataFrame(each_report).groupby(person).mean()
    correct["z_gain"] = correct["z_stump"] - correct["rating_stump"]
    correct["stump_gain"] = correct["z_stump"] - correct["tree"]
    row: dict[str, Any] = {
        "people": len(correct),
        "reports": len(table),
        "root": x.columns[clone(STUMP).fit(x, y).tree_.feature[0]],
        "threshold": clone(STUMP).fit(x[["z"]], y).tree_.threshold[0],
    }
    for name in correct:
        row |= estimate(name, correct[name])
    return row


@recorded(data=("autosense",), rules=("lab", "field"))
def autosense_features(data: str, rules: str) -> dict[str, Any]:
    """The 35 features' quartiles in their own units, and the fate of every minute."""
    recipe = {"lab": RECIPE, "field": FIELD_RECIPE}[rules]
    minutes = extract(recipe.replace(scaling="none", features=RECIPE.features), chest_study(data))
    kept: pd.DataFrame = minutes.loc[minutes["usable"], list(FEATURE_SETS["All"])]
    return {
        "minutes": minutes["reason"].replace("", "kept").value_counts().to_dict(),
        "quartiles": kept.quantile([0.25, 0.5, 0.75]).to_dict("list"),
    }
