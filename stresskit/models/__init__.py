"""The classifiers, as scikit-learn estimators, and their form in JSON."""

from stresskit.models._batch import fit_each
from stresskit.models._classifiers import (
    CLASSIFIERS,
    CLOCK,
    FEATURE_SCALINGS,
    BoostedTree,
    make_classifier,
    make_estimator,
)
from stresskit.models._network import SigmoidNetwork
from stresskit.models._selection import CorrelationSelector
from stresskit.models._stored import StoredClassifier
from stresskit.models._transformers import OutlierRule, PersonScaler

__all__ = ["OutlierRule", "PersonScaler", "make_classifier"]
