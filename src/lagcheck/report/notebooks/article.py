"""What a notebook calls to show a paper's model, claims and figures."""

import json
import re
from collections.abc import Mapping
from types import ModuleType
from typing import Any

from IPython.display import Markdown, display
from matplotlib.figure import Figure

from lagcheck.claims.evidence.custom import load_checks
from lagcheck.claims.papers.claim import load_claims
from lagcheck.claims.papers.paper import load_paper
from lagcheck.claims.papers.project import results_of
from lagcheck.claims.papers.stored_runs import Runs
from lagcheck.claims.papers.stored_sweeps import Sweeps
from lagcheck.claims.records.record import PaperRecord, number_cells
from lagcheck.documents.markdown import markdown_table
from lagcheck.errors import InputError
from lagcheck.model.latex import model_to_latex, name_to_latex
from lagcheck.report import figures
from lagcheck.report.dialect import without_live_html
from lagcheck.report.figures.counterexamples import run_figure
from lagcheck.report.figures.explorer import Explorer
from lagcheck.report.figures.figure_data import figure_csv
from lagcheck.report.figures.saving import wide_and_narrow
from lagcheck.report.figures.searches import SearchPicture, has_picture
from lagcheck.report.notebooks.placeholders import fill


def show_markdown(text: str, **metadata: str) -> None:
    """Show Markdown under the cell, with any raw HTML as text. The page reads the `metadata`."""
    display(Markdown(without_live_html(text)), metadata=metadata)


def _display_figure(svg: str, about: Mapping[str, Any]) -> None:
    bundle = {"image/svg+xml": svg, "text/plain": about["name"]}
    display(bundle, raw=True, metadata={"role": "figure", **about})
    show_markdown(about["caption"], role="caption")


class Report:
    """A paper with its results, and the ways to show them in a notebook.

    It reads what the workflow has stored, so run `lagcheck reproduce` once before using it. Each
    `show_` method displays its part under the current cell. docs/reports.md has a whole notebook.

    Args:
        paper: The paper's id, which is the name of its folder.

    Attributes:
        paper: The `Paper`. `paper.model(name)` is its model with the named set of parameters.
        record: Its verdicts. `record[claim_id].computed` holds the values found for a claim.
        runs: Its stored runs. `runs[name]` is a `Trajectory`.
        sweeps: Its stored sweeps. `sweeps[name]` is a `Sweep`.

    Raises:
        InputError: There is no such paper, or its claims have not been checked yet.
    """

    def __init__(self, paper: str) -> None:
        self.paper = load_paper(paper)
        results = results_of(self.paper.folder)
        self.record = PaperRecord.load(results / "claims.json")
        self.runs = Runs(self.paper, results / "runs")
        self.sweeps = Sweeps(self.paper, results / "sweeps")
        figures.use_style()

    @property
    def checks(self) -> ModuleType:
        """The paper's checks.py, for drawing one of its formulas."""
        return load_checks(self.paper)

    def code(self, module: str) -> ModuleType:
        """Another Python file of the paper, named without its ending."""
        return load_checks(self.paper, module)

    def show_model(self, file: str = "model.yaml") -> None:
        """Show the equations, typeset from the model file of this name in the paper's folder."""
        rows = model_to_latex(self.paper.model(file=file))
        text = "\n\n".join(f"$$\n{left} = {right}\n$$" for left, right in rows)
        show_markdown(text, role="equations")

    def show_symbols(self, *sets: str) -> None:
        """Show a table of the symbols, with their meanings and the parameters' values.

        Args:
            *sets: Names of parameter sets, each of which gets a column. "default" stands for the
                values in the model file, which are also what is shown if no set is named.
        """
        columns = {name: self._parameters_of(name) for name in sets}
        columns = columns or {"value": self.paper.model().parameters}
        meanings = self.paper.symbols
        rows = [["symbol", "meaning", *columns]]
        for name in {**meanings, **self.paper.model().parameters}:
            values = [f"{c[name]:.7g}" if name in c else "" for c in columns.values()]
            rows.append([f"${name_to_latex(name)}$", meanings.get(name, ""), *values])
        if len(rows) > 1:
            show_markdown(markdown_table(rows), role="symbols")

    def _parameters_of(self, name: str) -> Mapping[str, float]:
        is_default = name == "default" and name not in self.paper.sets
        return self.paper.model(None if is_default else name).parameters

    def show_overview(self) -> None:
        """Show the table of all claims in the notebook. The page always has it in its appendix."""
        rows = [["where", "claim", "printed", "computed", "verdict"]]
        rows += [[c.where, c.says, *number_cells(c), c.verdict] for c in self.record.claims]
        show_markdown(markdown_table(rows), role="overview")

    def show_claims(self, *ids: str) -> None:
        """Show claims with their verdicts: in brief in the notebook, and in full on the page.

        Args:
            *ids: The claims' ids. A claim that no cell shows comes in the appendix.

        Raises:
            InputError: The paper has no claim with one of these ids.
        """
        for claim in (self.record[claim_id] for claim_id in ids):
            printed, computed = number_cells(claim)
            lines = [f"**{claim.where}: {claim.verdict}.** {claim.says}"]
            if printed:
                found = f"; computed {computed}" if computed else ""
                lines.append(f"Printed {printed}{found}.")
            seen = (claim.counterexample or {}).get("seen", "")
            lines += [claim.evidence, seen, *claim.certificate, claim.cause]
            lines += [f"We assume: {assumption}" for assumption in claim.assumes]
            text = "\n>\n".join(f"> {' '.join(line.split())}" for line in lines if line)
            show_markdown(text, role="claim", claim=claim.id)

    def show_counterexample(
        self, claim_id: str, caption: str, alt: str = "", until: float | None = None
    ) -> None:
        """Draw the run that breaks a claim's theorem, as the figure `claim_id`-counterexample.

        Args:
            claim_id: The refuted claim.
            caption: As for `show_figure`.
            alt: As for `show_figure`.
            until: The time at which the picture ends; by default, the end of the recorded run.

        Raises:
            InputError: The claim has no counterexample, or one that involves no run.
        """
        found = self.record[claim_id].counterexample
        if not found:
            raise InputError(f"the claim '{claim_id}' has no counterexample")
        [model] = [claim.model for claim, _ in load_claims(self.paper) if claim.id == claim_id]
        run = found.get("run", {}) | ({"until": until} if until else {})
        figure = run_figure(model.with_parameters(found["parameters"]), run)
        self.show_figure(figure, f"{claim_id}-counterexample", caption, alt)

    def show_search(self, claim_id: str, caption: str = "", alt: str = "") -> None:
        """Show the picture of a theorem's search here, and not in the fold of the claim's card.

        Args:
            claim_id: The claim. The figure's name is `claim_id`-search.
            caption: As for `show_figure`. What the axes and the marks mean is added to it.
            alt: The picture in words; by default, its axes and what is marked in it.

        Raises:
            InputError: The claim's record has no cases of a search.
        """
        if not has_picture(self.record[claim_id]):
            raise InputError(f"the record of the claim '{claim_id}' has no search to show")
        picture = SearchPicture(self.record[claim_id])
        caption = f"{fill(caption, self.paper, self.record)} {picture.caption}".strip()
        about = {"name": picture.name, "caption": caption, "alt": alt or picture.alt}
        _display_figure(picture.svg, about | {"csv": picture.csv(), "search": claim_id})

    def show_figure(self, figure: Figure, name: str, caption: str, alt: str = "") -> None:
        """Show a figure. The workflow saves it as `name`.svg, and its numbers as `name`.csv.

        Args:
            figure: A matplotlib figure, best made by `figures.panels`.
            name: The files' name, of letters, digits, ".", "_" and "-".
            caption: Markdown, which may hold placeholders such as `{{ verdict CLAIM }}`.
            alt: The picture in words, for a reader who cannot see it; by default, the caption.

        Raises:
            InputError: The name has another character, or a placeholder has a mistake.
        """
        self._show(figure, name, caption, alt=alt)

    def show_explorer(self, explorer: Explorer, name: str, caption: str, alt: str = "") -> None:
        """Show a bifurcation diagram above a run. On the page, a slider moves the parameter.

        Args:
            explorer: The diagram, and which runs to show with it.
            name: As for `show_figure`.
            caption: As for `show_figure`.
            alt: As for `show_figure`.
        """
        data = json.dumps(explorer.as_json(), separators=(",", ":"))
        controls = explorer.controls()
        self._show(explorer.figure(), name, caption, alt=alt, explorer=data, controls=controls)

    def _show(self, figure: Figure, name: str, caption: str, **more: object) -> None:
        if not re.fullmatch(r"\w[\w.-]*", name):
            raise InputError(
                f"the figure's name '{name}' must be letters, digits, '.', '_' and '-'"
            )
        caption = fill(caption, self.paper, self.record)
        about = {"name": name, "caption": caption, "csv": figure_csv(figure)}
        wide, about["narrow"] = wide_and_narrow(figure)
        _display_figure(wide, about | more)
