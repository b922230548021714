import mcviewer
from mcviewer.pipeline import conditioning
from mcviewer.study import tasks
from mcviewer.study.spec import Case, Variant


def test_variants_share_the_checks_of_the_data_unless_they_read_the_data_otherwise(monkeypatch):
    levels, condition = [], conditioning.condition
    monkeypatch.setattr(conditioning, "condition", lambda *given: levels.append(given[1].snr) or condition(*given))
    choices = {"rank": 8}, {"rank": 12, "gamma": 0.5}, {"rank": 8, "snr": 5}
    variants = tuple(Variant(str(choice), "mc-hankel", choice) for choice in choices)
    data = mcviewer.simulate("blobs", order=4, seed=3)
    rows = tasks.run(tasks.Task(Case("mine", 20, "uniform", 0, 0, 0.5), 1, 7, 11, variants, data))
    assert levels == ["auto", 5]
    for row, choice in zip(rows, choices, strict=True):
        alone = mcviewer.reconstruct(data, "mc-hankel", rate=0.5, add_noise=20, seed=7, grid=11, **choice)
        assert row["vector_error"] == alone.results["mc-hankel"].metrics["vector_error"]
