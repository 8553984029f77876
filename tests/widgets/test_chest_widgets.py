import pytest

from stresskit import Recording, Signal, StresskitError, Study
from stresskit.papers.cstress2015 import simulated_lab
from stresskit.widgets import cstress2015, plarre2011

FACTORIES = [getattr(m, name) for m in (cstress2015, plarre2011) for name in m.__all__]


def readout(widget, name, **controls):
    return widget.view(**controls)[0][1][name]


@pytest.mark.parametrize("factory", FACTORIES)
def test_a_widget_works_on_a_users_study_or_says_what_it_needs(factory):
    chart, _ = factory(simulated_lab(4, seed=3).study).view()[0]
    assert "<svg" in chart._markup()
    with pytest.raises(StresskitError, match="This widget needs"):
        factory(Study("skin", (Recording("A", signals={"eda": Signal([1, 2], 4.0)}),)))


def test_a_wide_criterion_lets_artefacts_inflate_rmssd():
    widget = cstress2015.beat_rule()
    narrow, papers, wide = (
        float(readout(widget, "RMSSD, mean of all minutes", limit=limit).split()[0])
        for limit in (0.025, 0.2, 1.7)
    )
    assert narrow < 0.8 * papers < 2 * papers < wide


def test_a_narrow_curve_invents_breaths():
    widget = cstress2015.breath_detector()
    true = readout(widget, "Breaths shown", noise=0.0)
    assert readout(widget, "Breaths shown", noise=0.7) == true
    assert readout(widget, "Breaths shown", curve_s=1.0, share=0.0) > 1.5 * true


def test_removing_the_mean_separates_the_classes():
    widget, name = (
        plarre2011.preprocessing(),
        "Chance that a stress minute lies below a rest minute",
    )
    assert float(readout(widget, name, scaling="center")) > float(readout(widget, name)) + 0.1
