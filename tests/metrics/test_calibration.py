import pytest
from sketches import bridge, sketch

from spacy_discourse.errors import DiscourseError
from spacy_discourse.metrics import score
from spacy_discourse.metrics.calibration import (
    arc_outcomes,
    boundary_outcomes,
    expected_calibration_error,
)


def test_errors_cancel_inside_a_bin_and_not_between_bins():
    probabilities, correct = [0.25] * 4 + [1.0] * 4, [1, 1, 0, 0, 1, 1, 1, 0]
    assert expected_calibration_error(probabilities, correct) == 0.25
    assert expected_calibration_error(probabilities, correct, bins=1) == 0


@pytest.mark.parametrize("arguments", [([], []), ([0.5], [1, 0]), ([1.5], [1]), ([0.5], [1], 0)])
def test_refusals(arguments):
    with pytest.raises(DiscourseError):
        expected_calibration_error(*arguments)


def test_boundaries_leave_out_the_first_and_the_unrated():
    predicted = sketch("a|b|c|d", boundary_confidence=[1.0, 0.6, 0.9, None])
    confidence, right = boundary_outcomes(sketch("a b|c d"), predicted)
    assert (confidence.tolist(), right.tolist()) == ([0.6, 0.9], [False, True])


def test_an_arc_needs_its_class_unless_unlabelled():
    predicted = bridge(cause="context-background", arc_confidence=[0.95, 1.0, 0.6, 0.4, 0.8])
    assert arc_outcomes([bridge()], [predicted])[1].tolist() == [True, False, True, True]
    assert arc_outcomes(bridge(), predicted, labelled=False)[1].all()
    report = score([bridge()], [predicted])["confidence"]["arcs"]
    assert report["ece"] == pytest.approx((0.05 + 0.6 + 0.6 + 0.2) / 4)
    assert report["above"]["0.5"] == pytest.approx({"precision": 200 / 3, "share": 75})
    assert report["above"]["0.9"] == {"precision": 100, "share": 25}
    assert "confidence" not in score([bridge()], [bridge()])
