import re

import pytest
from support.circuits import ROOT

from validation import __main__ as validation
from validation import osipov


@pytest.mark.parametrize("study", validation.STUDIES)
def test_a_paper_is_reproduced(study, tmp_path):
    assert validation.main([study, "--out", str(tmp_path)]) == 0
    page = (ROOT / f"docs/background/papers/{study}.md").read_text("utf-8")
    tables = re.findall(r"^## (\w+)", (tmp_path / f"{study}.md").read_text("utf-8"), re.MULTILINE)
    assert sorted(re.findall(r"<!-- table (\w+)", page)) == sorted(tables)
    assert sorted(re.findall(r"\]\((\w+\.png)", page)) == sorted(
        p.name for p in tmp_path.glob("*.png")
    )


def test_a_circuit_that_is_a_thousandth_off_fails(tmp_path, monkeypatch, capsys):
    right = osipov.circuit
    monkeypatch.setattr(osipov, "circuit", lambda s, rs: right(s, rs, 1.001 * osipov.XS))
    assert validation.main(["osipov", "--out", str(tmp_path)]) == 1
    assert re.search(r"FAILED +exact .* bus THD", capsys.readouterr().out)
