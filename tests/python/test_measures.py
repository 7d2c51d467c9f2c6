"""The Inception Score, on chances and embeddings whose score is known."""

import numpy as np
import pytest
from measures import classifier, inception_scores


@pytest.mark.parametrize(
    ("chances", "recognisable", "inception"),
    [(np.full((6, 4), 0.25), 1, 1), (np.eye(4), 4, 4), (np.eye(4)[[2, 2, 2]], 4, 1), (np.eye(4)[:2], 4, 2)],
)
def test_the_score_counts_the_classes_that_are_recognised(chances, recognisable, inception):
    assert inception_scores(chances) == pytest.approx({"recognisable": recognisable, "inception": inception})


def test_the_classifier_is_sure_of_its_classes_and_unsure_of_what_lies_between_them():
    random = np.random.default_rng(0)
    centres = random.standard_normal((3, 200))
    classify = classifier(
        [centre + random.standard_normal((count, 200)) for centre, count in zip(centres, (9, 30, 90), strict=True)]
    )
    chances = classify(centres + random.standard_normal((3, 200)))
    assert chances.argmax(1).tolist() == [0, 1, 2] and inception_scores(chances)["inception"] > 2.3
    between = inception_scores(classify(centres.mean(0, keepdims=True)))["recognisable"]
    assert between < 0.65 * inception_scores(chances)["recognisable"]
