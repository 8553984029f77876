"""The classifiers, as scikit-learn estimators, and their form in JSON."""

from stresskit.models._classifiers import CLASSIFIERS, CLOCK, FEATURE_SCALINGS, make_classifier
from stresskit.models._stored import StoredClassifier

__all__ = ["make_classifier"]
