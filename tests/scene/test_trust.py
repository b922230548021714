"""The one sentence on how far to trust a result."""

from dataclasses import replace

import pytest

from mcviewer.scene import summary
from mcviewer.scene.trust import verdict

MISFIT = "adaptive: The misfit is 40%, far above the noise of 1.0%. Give a larger side."
FEW = "20 directions are too few to tell 16 elements apart with confidence. Measure at least 48."


@pytest.mark.parametrize(
    ("metrics", "details", "level", "sentence"),
    [
        ({"estimated_error": 0.031}, {}, "good", "Good to about 3% at a blur of λ/5."),
        ({"estimated_error": 0.2}, {}, "fair", "Fair: about 20% off at a blur of λ/5."),
        (
            {"estimated_error": 0.6},
            {},
            "doubtful",
            "Doubtful: it may be 60% off. Give the wires, or measure more of the sphere.",
        ),
        ({"estimated_error": 0.03, "current_error": 0.5}, {}, "doubtful", "Doubtful: 50% off the reference"),
        ({"estimated_error": 0.03}, {"warnings": [MISFIT]}, "doubtful", "Doubtful: the misfit is 40%, far above"),
        ({"estimated_error": 0.03}, {"warnings": [FEW]}, "fair", "Fair: about 3% off at a blur of λ/5, but 20 dir"),
        ({"estimated_error": 0.03}, {"stopped": "iteration 2 of 9"}, "unknown", "Stopped early"),
        ({}, {}, "unknown", "Still solving"),
        ({"data_misfit": 0.01}, {}, "unknown", "Its error has not been estimated."),
    ],
)
def test_an_antennas_verdict(solved_yagi, metrics, details, level, sentence):
    found = verdict(solved_yagi, replace(solved_yagi.results["adaptive"], metrics=metrics, details=details))
    assert found.level == level and found.sentence.startswith(sentence)


def test_a_static_result_has_no_blur_and_an_imported_one_no_estimate(solved):
    result = replace(solved.results["adaptive"], metrics={"vector_error": 0.004}, details={})
    assert verdict(solved, result).sentence == "Good: 0.4% off the reference."
    assert verdict(solved, replace(result, method="imported", metrics={})).sentence.startswith("Another program")


def test_a_scans_verdict_names_its_cone(solved_yagi):
    details = {"cone_axis": [0.0, -1.0, 0.0], "cone_degrees": 41.2}
    result = replace(solved_yagi.results["adaptive"], metrics={"estimated_error": 0.05}, details=details)
    assert verdict(replace(solved_yagi, scan=object()), result).sentence.endswith("only within 41° of −y.")


def test_the_table_gives_a_percentage_and_json_a_fraction(solved):
    result = replace(solved.results["adaptive"], metrics={"estimated_error": 0.6}, details={})
    assert summary.columns_for([result])[0].text(result) == "60%, doubtful"
    assert summary.as_json(solved.with_results([result]))["results"]["adaptive"]["metrics"] == {"estimated_error": 0.6}
