"""Weighing: no fault and no support is counted twice."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lagcheck import check_paper
from lagcheck.claims.records.claim import SEVERITIES, VERDICTS, ClaimRecord
from lagcheck.claims.records.record import PaperRecord, paper_markdown
from lagcheck.errors import InputError


def claim(name, verdict="differs", **more):
    return ClaimRecord(name, "Section 1", "It is so.", verdict, **more)


def paper(*claims):
    return PaperRecord("mine", list(claims))


def test_a_fault_weighs_as_much_as_the_gravest_thing_that_it_causes():
    record = paper(
        claim("slip", severity="misprint"),
        claim("theorem", "refuted", severity="result", follows="polynomial"),
        claim("polynomial", severity="value", follows="jacobian"),
        claim("jacobian", severity="value"),
    )
    first, second = record.faults
    assert (first.cause.id, first.gravest.id, first.severity) == ("jacobian", "theorem", "result")
    assert (second.cause.id, second.is_grave) == ("slip", False)
    assert str(record.weighing) == (
        "0 claims hold. There are 2 distinct faults: 1 false result, 1 misprint."
    )


def test_what_follows_from_our_copy_is_never_grave():
    record = paper(claim("a", severity="copy"), claim("b", severity="result", follows="a"))
    assert [fault.is_grave for fault in record.faults] == [False]
    assert record.severity_of("b") == "copy"
    assert str(record.weighing) == "0 claims hold. 1 fault may lie in our copy of the text."


def test_a_fault_does_not_hide_behind_a_claim_that_holds():
    record = paper(claim("a", "reproduced"), claim("b", follows="a"), claim("c", ours=True))
    assert [fault.cause.id for fault in record.faults] == ["b"]
    assert str(record.weighing) == "1 claim holds. 1 claim does not hold."


def test_support_counts_once():
    record = paper(
        claim("theorem", "supported", certified=True),
        claim("example", "supported", follows="theorem"),
        claim("open", "unchecked"),
        claim("its-example", "reproduced", follows="open"),
    )
    assert str(record.weighing) == "2 claims hold (1 proved). 1 claim is unchecked."
    assert record.weighing.repeated == 1


@given(
    st.lists(
        st.tuples(
            st.sampled_from(VERDICTS),
            st.sampled_from([None, *SEVERITIES]),
            st.none() | st.integers(0, 8).map(str),
        ),
        max_size=8,
    )
)
def test_each_negative_verdict_belongs_to_one_fault(rows):
    claims = [claim(str(k), v, severity=s, follows=f) for k, (v, s, f) in enumerate(rows)]
    record = paper(*claims)
    grouped = sorted(each.id for fault in record.faults for each in fault.claims)
    assert grouped == [each.id for each in claims if each.is_negative]
    assert sum(record.weighing.faults.values()) == len(record.faults)


def folder_with(tmp_path, *keys):
    (tmp_path / "model.yaml").write_text("equations: {x: 1 - x}\nhistory: {x: 0}\n")
    rows = [
        f"  - {{id: {name}, where: here, says: so, check: equilibrium, {more}}}\n"
        for name, more in zip("abc", keys, strict=False)
    ]
    (tmp_path / "claims.yaml").write_text("claims:\n" + "".join(rows))
    return tmp_path


def test_the_keys_reach_the_record_and_the_summary(tmp_path):
    folder = folder_with(
        tmp_path,
        "printed: {x: 2.0}, severity: value, main: true, title: The rest state",
        "printed: {x: 3.0}, follows: a",
        "printed: {x: 1.0}, severity: result",
    )
    check_paper(folder).save(tmp_path / "claims.json")
    record = PaperRecord.load(tmp_path / "claims.json")
    assert [(c.severity, c.follows) for c in record.claims] == [
        ("value", None),
        (None, "a"),
        (None, None),
    ]
    assert (record["a"].title, record["a"].main) == ("The rest state", True)
    assert "1 claim holds. There is 1 distinct fault: 1 wrong value." in paper_markdown(record)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (["severity: grave"], "claims.yaml:2: unknown severity 'grave'"),
        (["follows: z"], "claims.yaml:2: unknown claim 'z'"),
        (["follows: a"], "claims.yaml:2: 'follows' goes in a circle: a -> a"),
        (["follows: b", "follows: c", "follows: b"], "claims.yaml:3: .* circle: b -> c -> b"),
    ],
)
def test_mistakes_name_their_line(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        check_paper(folder_with(tmp_path, *(f"printed: {{x: 1}}, {more}" for more in keys)))
