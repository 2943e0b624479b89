"""The verdicts of several papers, as JUnit XML for CI and as a Markdown table for people."""

import re
from collections.abc import Collection, Mapping, Sequence
from xml.etree import ElementTree

from lagcheck.claims.records.outcomes import outcome_text as outcome_text
from lagcheck.claims.records.record import PaperRecord, paper_markdown

SUMMARY_OPENING = "# Verdicts\n\nWritten by `snakemake`; do not edit."
_HEADING = f"""\
{SUMMARY_OPENING} The verdicts are computed, and the site's page on the method says
what each one means. For the papers that ship with lagcheck, the reading of the text and the
weighing of each fault are model-labelled.
"""


def junit_xml(
    records: Sequence[PaperRecord], failures: Mapping[str, Mapping[str, str]] | None = None
) -> str:
    """A test for each claim. It fails if the verdict or a value has moved, whatever the verdict.

    `failures` holds further failed tests: for each paper, their messages by their names. A paper
    there needs no record.
    """
    papers: dict[str, list[tuple[str, str, list[str]]]] = {}
    for record in records:
        tests = [(c.id, f"{c.verdict}: {c.says}", c.problems) for c in record.claims]
        tests += [(f"run {name}", "", [reason]) for name, reason in record.failed_runs.items()]
        tests += [(name, "", ["no claim covers it"]) for name in record.uncovered]
        papers[record.paper] = tests
    for paper, messages in (failures or {}).items():
        for name, message in messages.items():
            papers.setdefault(paper, []).append((name, "", [message]))

    suites = ElementTree.Element("testsuites", name="lagcheck")
    for paper, tests in papers.items():
        failed = [name for name, _, problems in tests if problems]
        counts = {"tests": str(len(tests)), "failures": str(len(failed)), "errors": "0"}
        suite = ElementTree.SubElement(suites, "testsuite", {"name": paper, **counts})
        for name, said, problems in tests:
            test = ElementTree.SubElement(suite, "testcase", classname=paper, name=name)
            if problems:
                ElementTree.SubElement(test, "failure", message="; ".join(problems))
            ElementTree.SubElement(test, "system-out").text = said
    ElementTree.indent(suites)
    text = ElementTree.tostring(suites, encoding="unicode", xml_declaration=True)
    return re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", "", text) + "\n"


def summary_markdown(
    records: Sequence[PaperRecord], before: str = "", keep: Collection[str] = ()
) -> str:
    """The table of verdicts. A paper in `keep` with no record keeps its part of `before`."""
    parts = re.split(r"^## (\S+)\n", before, flags=re.MULTILINE)[1:]
    sections = {
        paper: text.strip()
        for paper, text in zip(parts[::2], parts[1::2], strict=True)
        if paper in keep
    }
    sections |= {record.paper: paper_markdown(record) for record in records}
    return _HEADING + "".join(f"\n## {paper}\n\n{sections[paper]}\n" for paper in sorted(sections))
