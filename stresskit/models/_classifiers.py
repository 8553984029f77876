"""The built-in classifiers, and the settings that are searched for each."""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator, clone
from sklearn.ensemble import AdaBoostClassifier, RandomForestClassifier
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.neighbors import KNeighborsClassifier
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import MinMaxScaler, StandardScaler
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

from stresskit.errors import StresskitError, check_choice
from stresskit.models._network import SigmoidNetwork


class BoostedTree(DecisionTreeClassifier):
    """A tree that rounds its samples' weights, so that it splits alike on every processor.

    AdaBoost's weights differ between processors in their last bit, and that bit would choose
    between two equally good splits. Rounded to a power of two, their sums are exact.
    """

    def fit(self, X: Any, y: Any, sample_weight: Any = None, check_input: bool = True) -> Any:
        if sample_weight is not None:
            sample_weight = np.round(np.asarray(sample_weight) * 2.0**32) / 2.0**32
        return super().fit(X, y, sample_weight, check_input)


FEATURE_SCALINGS = {"standard": StandardScaler, "minmax": MinMaxScaler}
# The nearest that scikit-learn has to C4.5 (J48): splits by entropy, and two windows a leaf.
_TREE = DecisionTreeClassifier(criterion="entropy", min_samples_leaf=2, random_state=0)
# Name: the estimator, and its default grid. The papers do not give their grids; ours are small
# because nested tuning fits each point five times for every person.
CLASSIFIERS: dict[str, tuple[BaseEstimator, Mapping[str, Sequence[Any]]]] = {
    "svm": (SVC(), {"C": (0.1, 1.0, 10.0), "gamma": (0.01, 0.1)}),
    "forest": (RandomForestClassifier(50, min_samples_leaf=3, random_state=0), {}),
    "logistic": (LogisticRegression(solver="newton-cholesky"), {"C": (0.01, 0.1, 1.0)}),
    "linear_svm": (SVC(kernel="linear"), {"C": (0.01, 0.1, 1.0)}),
    "tree": (clone(_TREE).set_params(ccp_alpha=0.005), {}),
    "adaboost": (
        AdaBoostClassifier(
            BoostedTree(**_TREE.get_params() | {"max_depth": 3}), n_estimators=10, random_state=0
        ),
        {},
    ),
    "network": (SigmoidNetwork(), {}),
    "knn": (KNeighborsClassifier(), {"n_neighbors": (5, 15)}),
    # It stops when its loss levels off, long before the limit on passes.
    "mlp": (
        MLPClassifier(
            (32,), alpha=0.1, learning_rate_init=0.01, tol=1e-3, max_iter=2000, random_state=0
        ),
        {},
    ),
}
# From scikit-learn 1.10, a logistic regression takes alpha = 1 / C. Recipes say C under both.
_TAKES_ALPHA = "alpha" in LogisticRegression().get_params()
# Cuts the time axis into stretches, and learns how often each is stress.
CLOCK = DecisionTreeClassifier(min_samples_leaf=0.02, random_state=0)


def make_estimator(classifier: str | BaseEstimator, **settings: Any) -> BaseEstimator:
    """A fresh copy of a built-in classifier or a user's own, with these settings."""
    if isinstance(classifier, str):
        check_choice("classifier", classifier, CLASSIFIERS)
        if classifier == "logistic" and "C" in settings and _TAKES_ALPHA:
            c = settings.pop("C")
            settings["alpha"] = 1 / c if isinstance(c, Real) and c else np.nan
        classifier = CLASSIFIERS[classifier][0]
    if not any(hasattr(classifier, method) for method in ("predict_proba", "decision_function")):
        raise StresskitError(
            f"The classifier {classifier!r} gives no scores. Use one of {', '.join(CLASSIFIERS)}, "
            "or a scikit-learn estimator with predict_proba or decision_function."
        )
    estimator = clone(classifier)
    known = estimator.get_params() if settings else {}
    for name in settings:
        check_choice(f"setting of {type(estimator).__name__}", name, known)
    return estimator.set_params(**settings)


def make_classifier(
    classifier: str | BaseEstimator, *, feature_scaling: str = "standard", **settings: Any
) -> Pipeline:
    """A scikit-learn pipeline: fill missing features, scale them, then classify.

    The first two steps learn from the training people pooled, so they remove no difference
    between people.

    Parameters
    ----------
    classifier : str or estimator
        "svm" (RBF), "linear_svm", "logistic", "forest", "tree", "adaboost", "knn", "mlp",
        "network" (Cho's), or your own.
    feature_scaling : {"standard", "minmax"}
        To a mean of 0 and an SD of 1, or to the range from 0 to 1.
    **settings
        The estimator's parameters.

    Returns
    -------
    Pipeline
        Not yet fitted.
    """
    check_choice("feature scaling", feature_scaling, FEATURE_SCALINGS)
    fill = SimpleImputer(strategy="median", keep_empty_features=True)
    return make_pipeline(
        fill, FEATURE_SCALINGS[feature_scaling](), make_estimator(classifier, **settings)
    )
