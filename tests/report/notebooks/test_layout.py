"""Where the parts of a notebook go on the page, and what its first screen says."""

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

from lagcheck.claims.records.record import ClaimRecord, PaperRecord
from lagcheck.report.answer import answer_of
from lagcheck.report.markup import Prose
from lagcheck.report.notebooks.layout import folds_of, lay_out


def claim(name, verdict, **more):
    return ClaimRecord(name, "Section 1", "It is so.", verdict, **more)


def test_sections_after_the_appendix_line_are_folded():
    code = new_code_cell("1")
    texts = ["# Title\nLede.\n## Model\nText.", "More.\n# Appendix\nPreface.\n## One\nA.\n## Two"]
    layout = lay_out([*map(new_markdown_cell, texts), code], Prose())
    assert (layout.title, layout.opening) == ("Title", ["<p>Lede.</p>\n"])
    assert layout.contents == [("model", "Model")]
    assert layout.main[-1] == "<p>More.</p>\n"
    assert layout.preface == ["<p>Preface.</p>\n"]
    assert [(fold.anchor, fold.blocks[-1]) for fold in layout.folds] == [
        ("one", "<p>A.</p>\n"),
        ("two", code),
    ]


def test_a_comment_in_a_block_of_code_is_no_heading():
    layout = lay_out([new_markdown_cell("```\n# Appendix\n## not one\n```")], Prose())
    assert (layout.main, layout.folds, len(layout.opening)) == ([], [], 1)


def test_claims_that_no_cell_shows_are_grouped_by_what_became_of_them():
    claims = [
        claim("a", "reproduced"),
        claim("b", "differs", severity="misprint"),
        claim("c", "refuted", follows="b"),
        claim("d", "refuted"),
        claim("e", "supported", ours=True),
    ]
    folds = folds_of(claims, PaperRecord("mine", claims))
    assert [[each.id for each in fold.claims] for fold in folds] == [
        ["d"],
        ["b", "c"],
        ["a"],
        ["e"],
    ]


@pytest.mark.parametrize(
    ("outcomes", "sentence"),
    [
        ([("supported", None)], "There is one, and it holds."),
        ([("supported", None), ("reproduced", None)], "Both hold."),
        ([("unchecked", None)] * 3, "All 3 are not decided."),
        (
            [("refuted", "result"), ("refuted", "gap"), ("differs", "copy"), ("supported", None)],
            "Of these 4 claims, 1 holds, 1 needs a small mend, "
            "1 does not hold and 1 is not decided.",
        ),
    ],
)
def test_the_answer_counts_the_main_results(outcomes, sentence):
    main = [claim(str(k), v, severity=s, main=True) for k, (v, s) in enumerate(outcomes)]
    answer = answer_of(PaperRecord("mine", [*main, claim("aside", "refuted")]))
    assert (answer.sentence, answer.claims) == (sentence, main)


def test_a_doubt_about_our_copy_is_not_put_first():
    claims = [claim("doubt", "differs", severity="copy"), claim("wrong", "differs")]
    claims += [claim(str(k), "reproduced") for k in range(8)]
    listed = [each.id for each in answer_of(PaperRecord("mine", claims)).claims]
    assert listed == ["wrong", *"012345"]
