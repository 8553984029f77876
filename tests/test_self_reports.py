import pytest

from stresskit import Report, StresskitError, self_reports, simulate


def report(answer_s=None, **items):
    return Report(0, 1, 1, (1, 5), items=items, answer_s=answer_s)


def test_five_item_score_reverses_the_positive_items():
    answers = report(cheerful=6, happy=5, angry=1, nervous=4, sad=2)
    assert self_reports.five_item_score([answers]) == pytest.approx([(1 + 2 + 1 + 4 + 2) / 5])
    with pytest.raises(StresskitError, match="'happy'"):
        self_reports.five_item_score([report(cheerful=1)])


def test_validity_rules():
    reports = [report(9, a=1, b=1), report(2.9, a=1, b=2), report(3, a=1, b=2), report()]
    reasons = [self_reports.invalid_reason(r) for r in reports]
    assert reasons == ["default answers", "too fast", "", ""]


def test_alpha_singles_out_careless_people():
    study, truth = simulate.field_study(10, days=1, prompt_every_s=600)
    alpha = self_reports.consistency(self_reports.keep_valid(study))
    careless = [person for person in truth if truth[person].careless]
    assert alpha[careless].max() < 0.5 < alpha.drop(careless).min()


def test_lab_reports_can_be_rated_by_five_items():
    study = self_reports.rate_by_five_items(simulate.lab_study(6).study)
    assert study[0].reports[0].scale == (1, 6)
    assert sum(r.reports[1].rating - r.reports[0].rating for r in study) > 3
