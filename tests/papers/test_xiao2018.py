import math
import shutil

import pytest
from support import ROOT, edit

from lagcheck.claims.checking import check_paper
from lagcheck.claims.paper import Paper

FOLDER = ROOT / "papers/xiao2018"


def test_every_number_is_reproduced():
    record = check_paper(Paper(FOLDER))
    assert set(record.tally) == {"reproduced", "supported"}
    assert record["m-star"].computed["m"] == pytest.approx((math.sqrt(17) - 3) / 2, abs=1e-12)
    assert record["birth-threshold"].computed["alpha"] == pytest.approx(15 / 4, abs=1e-12)


def test_a_changed_sign_breaks_the_numbers_and_the_formulas(tmp_path):
    folder = shutil.copytree(FOLDER, tmp_path / "xiao2018")
    edit(folder / "model.yaml", "- q2*E*m*x2", "+ q2*E*m*x2")
    broken = {claim.id for claim in check_paper(Paper(folder)).claims if claim.problems}
    assert {
        "equilibrium",
        "m-star",
        "equilibrium-formula",
        "m-star-formula",
        "density-slopes",
    } <= broken
