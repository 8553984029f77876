"""The built-in classifiers, and the settings that are searched for each."""

from collections.abc import Mapping, Sequence
from typing import Any

from sklearn.base import BaseEstimator, clone
from sklearn.ensemble import RandomForestClassifier
from sklearn.impute import SimpleImputer
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

from stresskit.errors import StresskitError, check_choice

__all__ = ["make_classifier"]

# Name: the estimator, and its default grid. The papers do not give their grids; ours are small
# because nested tuning fits each point five times for every person.
CLASSIFIERS: dict[str, tuple[BaseEstimator, Mapping[str, Sequence[Any]]]] = {
    "svm": (SVC(), {"C": (0.1, 1.0, 10.0), "gamma": (0.01, 0.1)}),
    "forest": (RandomForestClassifier(50, min_samples_leaf=3, random_state=0), {}),
}
# Cuts the time axis into stretches, and learns how often each is stress.
CLOCK = DecisionTreeClassifier(min_samples_leaf=0.02, random_state=0)


def make_classifier(classifier: str | BaseEstimator, **settings: Any) -> Pipeline:
    """A scikit-learn pipeline: fill missing features, standardize them, then classify.

    `classifier` is "svm" (RBF), "forest" or your own estimator. The first two steps learn medians,
    means and SDs from the training people pooled, so they remove no difference between people.
    """
    if isinstance(classifier, str):
        check_choice("classifier", classifier, CLASSIFIERS)
        classifier = CLASSIFIERS[classifier][0]
    if not any(hasattr(classifier, method) for method in ("predict_proba", "decision_function")):
        raise StresskitError(
            f"The classifier {classifier!r} gives no scores. Use one of {', '.join(CLASSIFIERS)}, "
            "or a scikit-learn estimator with predict_proba or decision_function."
        )
    estimator = clone(classifier)
    for name in settings:
        check_choice(f"setting of {type(estimator).__name__}", name, estimator.get_params())
    fill = SimpleImputer(strategy="median", keep_empty_features=True)
    return make_pipeline(fill, StandardScaler(), estimator.set_params(**settings))
