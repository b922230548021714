"""The tables of a study's report."""

from dataclasses import asdict

import numpy as np

from mcviewer.scene.summary import band_text
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.study import analysis, published
from mcviewer.study.analysis import METRICS, Outcomes
from mcviewer.study.spec import Case, Row, Study
from mcviewer.study.table_formats import Table
from mcviewer.version import __version__

_PLACES = {"psnr": ".2f", "ssim": ".4f", "rel_l2": ".4f", "dice25": ".4f", "dice55": ".4f"}


def configuration(study: Study) -> Table:
    usual = Parameters()

    def listed(values: tuple[float, ...], factor: float = 1, unit: str = "") -> str:
        return ", ".join(f"{factor * value:g}{unit}" for value in values)

    def source(label: str) -> str:
        if (data := study.sources[label]) is None:
            sweep = ", ".join(f"{name} {value}" for name, value in study.swept_families.get(label, {}).items())
            return f"{label} (drawn afresh for each trial{'; ' if sweep else ''}{sweep})"
        if data.lattice is None:
            return f"{label} ({data.source.current}, {len(data.required_samples()):,} samples, {band_text(data)})"
        model = data.lattice.model
        return f"{label} ({model.kind}, order {model.order}, side {model.side:g}, rank {data.rank or 'auto'})"

    facts = {
        "Sources": "; ".join(map(source, study.sources)),
        "Rates": listed(study.rates, 100, "%"),
        "Masks": ", ".join(study.masks),
        "Added noise": ", ".join("none" if level is None else f"{level:g} dB" for level in study.noise),
        "Error in p": listed(study.p_errors, 1, "°"),
        "f term": listed(study.f_terms, 100, "%"),
        **{
            analysis.AXIS_TITLES[name].partition(" (")[0].capitalize(): listed(tuple(values))
            for name, values in study.faults.items()
        },
        "Methods": ", ".join(variant.label for variant in study.variants),
        "Hankel defaults": f"patch {usual.patch}, μ = {usual.mu:g}, {usual.iterations} iterations, γ = 1",
        "Trials": f"{study.trials}, with seeds {study.seed} to {study.seed_of(study.trials)}, paired across methods",
        "Metrics": f"on {study.grid}³ points",
        "mcviewer": __version__,
    }
    rows = [{"item": item, "setting": setting} for item, setting in facts.items()]
    return Table("configuration", "Configuration", {"Item": "{item}", "Setting": "{setting}"}, rows)


def _means(study: Study, means: list[Row], name: str, title: str, metrics: list[str]) -> Table:
    columns, rows = {"Case": "{case}", "Method": "{method}", "Trials": "{trials}"}, []
    for metric in metrics:
        form, heading = _PLACES.get(metric, "#.3g"), METRICS[metric].title
        if metric == "model_residual":
            columns |= {heading: "{model_residual:.2e}", "Paper's residual": "{paper_model_residual:.2e}"}
        else:
            columns[heading] = f"{{{metric}:{form}}} ± {{{metric}_sd:{form}}}"
            columns[f"Paper's {heading}"] = f"{{paper_{metric}:{form}}} ± {{paper_{metric}_sd:{form}}}"
            columns[f"Δ {heading}"] = f"{{{metric}_less_paper:+{form.lstrip('#')}}}"
    keys = [key for metric in metrics for key in (metric, f"{metric}_sd")]
    for row in means:
        own = asdict(Case.of(row)) | {key: row.get(key) for key in ("method", "trials", *keys)}
        own = published.beside(own, "results", *keys) if study.is_paper else own
        rows.append({key: value for key, value in own.items() if not key.endswith("_sd_less_paper")})
    note = "Mean ± standard deviation."
    return Table(name, title, columns, rows, f"{note} Δ is ours less the paper's." if study.is_paper else note)


def accuracy(outcomes: Outcomes) -> list[Table]:
    means = outcomes.means()
    return [
        _means(
            outcomes.study,
            means,
            "accuracy",
            "Accuracy and model residual",
            ["psnr", "ssim", "model_residual", "held_out_error"],
        ),
        _means(
            outcomes.study,
            means,
            "overlap",
            "Relative L2 and Dice",
            ["rel_l2", "dice25", "dice55", "vector_error", "current_error", "pattern_error"],
        ),
    ]


def times(outcomes: Outcomes) -> Table:
    study, rows = outcomes.study, []
    for variant in study.variants:
        if means := [
            np.mean(own) for case in study.cases() if (own := outcomes.values(case, variant.label, "seconds"))
        ]:
            row = {
                "method": variant.label,
                "mean": float(np.mean(means)),
                "least": float(min(means)),
                "most": float(max(means)),
            }
            rows.append(published.beside(row, "times", "mean", "least", "most") if study.is_paper else row)
    columns = {
        "Method": "{method}",
        "Mean, s": "{mean:.3f}",
        "Range over the cases": "{least:.3f} to {most:.3f}",
        "Paper's mean": "{paper_mean:.3f}",
        "Paper's range": "{paper_least:.3f} to {paper_most:.3f}",
        "Δ": "{mean_less_paper:+.3f}",
    }
    note = "The solve alone, on one thread, beside other trials."
    if study.is_paper:
        note += " The paper's are MATLAB's, on a machine that it does not name."
    return Table("times", "Run times", columns, rows, note)


def paired(study: Study, comparisons: list[Row]) -> list[tuple[str, list[Table]]]:
    """For each pair of methods, a table for each metric."""
    found = []
    for number, pair in enumerate(analysis.pairs_of(study), 1):
        tables = []
        for metric in analysis.COMPARED:
            if rows := [r for r in comparisons if (r["method"], r["comparator"], r["metric"]) == (*pair, metric)]:
                if study.is_paper and pair == ("mc-hankel", "aloha"):
                    rows = [published.beside(row, "paired", "mean", "low", "high", "d_z") for row in rows]
                form = _PLACES.get(metric, ".3g")
                columns = {
                    "Case": "{case}",
                    "Pairs": "{pairs}",
                    "Mean difference": f"{{mean:+{form}}}",
                    "Bootstrap 95%": f"[{{low:{form}}}, {{high:{form}}}]",
                    "p": "{p:.3g}",
                    "p, Holm": "{p_holm:.3g}",
                    "d_z": "{d_z:.2f}",
                    "Rank-biserial": "{rank_biserial:.2f}",
                    "Win rate": "{win_rate:.0%}",
                    "Paper's difference": f"{{paper_mean:+{form}}} [{{paper_low:{form}}}, {{paper_high:{form}}}]",
                    "Δ": f"{{mean_less_paper:+{form}}}",
                    "Paper's d_z": "{paper_d_z:.2f}",
                }
                tables.append(Table(f"paired-{number}-{metric}", METRICS[metric].title, columns, rows))
        found.append((f"{pair[0]} less {pair[1]}", tables))
    return found


def verdicts(study: Study, comparisons: list[Row]) -> Table:
    metric = next((name for name in analysis.COMPARED if any(r["metric"] == name for r in comparisons)), "psnr")
    sign, rows = 1 if METRICS[metric].higher_is_better else -1, []
    for method, comparator in analysis.pairs_of(study):
        if own := [
            r for r in comparisons if (r["method"], r["comparator"], r["metric"]) == (method, comparator, metric)
        ]:
            clear = [sign * row["rank_biserial"] for row in own if row["p_holm"] < analysis.SIGNIFICANT]
            counts = {"ahead": sum(side > 0 for side in clear), "behind": sum(side < 0 for side in clear)}
            mean = float(np.mean([row["mean"] for row in own]))
            rows.append(
                {
                    "method": method,
                    "comparator": comparator,
                    "metric": metric,
                    "mean": mean,
                    **counts,
                    "undecided": len(own) - len(clear),
                }
            )
    columns = {
        "Method": "{method}",
        "Against": "{comparator}",
        f"Mean difference in {METRICS[metric].title}": "{mean:+.3g}",
    }
    columns |= {"Cases ahead": "{ahead}", "Cases behind": "{behind}", "Undecided": "{undecided}"}
    note = "A case is decided where the exact Wilcoxon test gives p < 0.05 after Holm's correction over the cases."
    if study.trials < (needed := analysis.trials_to_decide(len(study.cases()))):
        note += (
            f" There are too few trials to decide any: with {study.trials}, even a method that wins every one "
            f"cannot reach that. Run at least {needed}."
        )
    return Table("verdicts", "Who is ahead", columns, rows, note)


def failures(rows: list[Row]) -> Table:
    columns = {"Case": "{case}", "Trial": "{trial}", "Method": "{method}", "Cause": "{error}"}
    note = "These take no part in any mean or comparison. Running the study again tries them again."
    return Table("failures", "Failed trials", columns, [row for row in rows if row.get("error")], note)
