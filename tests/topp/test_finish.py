from dataclasses import replace
from pathlib import Path

from tests.results.made_up import every_kind, finished
from xl_plugin.confidence.levels import protein_pairs, residue_pairs
from xl_plugin.search_result import RunRecord
from xl_plugin.topp.finish import write_and_summarise


def test_the_summary_counts_spectra_and_accepted_targets_and_names_the_files(call):
    result = finished(every_kind(), fdr=0.2)
    rates = [0.0, 0.03, 0.1, 0.0, 0.5, 0.5, 0.0, 0.05, 0.5, 0.5, 0.0, 0.0, 0.0]
    runs = (RunRecord("a", "a.mgf", 1200, {"MS3": 2, "no peaks": 1}), RunRecord("b", "b.mgf", 34, {"no peaks": 4}))
    result = replace(result, matches=result.matches.assign(q_value=rates), runs=runs, warnings=("Few decoys.",))
    pair_lines = []
    for label, level in (("Residue pairs", residue_pairs), ("Protein pairs", protein_pairs)):
        targets = level(result).table.query("decoys == 0")
        for name, rows in [(label, targets), *targets.groupby("fdr_class")]:
            pair_lines.append(" ".join([name, *(str((rows["q_value"] <= rate).sum()) for rate in (0.01, 0.05, 0.2))]))
    assert len(pair_lines) == 7 and not pair_lines[0].endswith(" 0")
    done = call(work=lambda values: write_and_summarise(result, values))
    assert [" ".join(line.split()) for line in done.out.splitlines() if line] == [
        "Spectra: 1,241 read from 2 files, 1,234 searched, 7 skipped",
        "5: no peaks",
        "2: MS3",
        "Spectrum matches at 1% FDR 5% FDR 20% FDR",
        "cross-link 2 3 4",
        "inter 0 1 2",
        "intra 1 1 1",
        "self 1 1 1",
        "linear 0 0 0",
        "mono-link 0 1 1",
        "loop-link 1 1 1",
        *pair_lines,
        f"Ranked by {result.score_name}.",
        "Files written:",
        "r.tsv",
    ]
    assert done.err == "Warning: Few decoys.\n"
    assert len(Path("r.tsv").read_text().splitlines()) == len(rates) + 1
