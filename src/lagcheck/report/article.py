"""What a notebook calls to show a paper's model, claims and figures."""

import re
from types import ModuleType

from IPython.display import HTML, Markdown, display
from matplotlib.figure import Figure

from lagcheck.claims.claim import load_claims
from lagcheck.claims.custom import load_checks
from lagcheck.claims.paper import load_paper
from lagcheck.claims.record import PaperRecord
from lagcheck.claims.runs import Runs
from lagcheck.claims.sweeps import Sweeps
from lagcheck.errors import InputError
from lagcheck.model.latex import model_to_latex, name_to_latex
from lagcheck.report import figures
from lagcheck.report.counterexamples import run_figure
from lagcheck.report.placeholders import fill
from lagcheck.report.templating import render_template


class Report:
    """A paper with its results. `runs[name]` is a trajectory, and `record[id]` a claim's record."""

    def __init__(self, paper: str) -> None:
        self.paper = load_paper(paper)
        results = self.paper.folder.parent.parent / "results" / self.paper.id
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
        """The equations, typeset from the model file."""
        rows = model_to_latex(self.paper.model(file=file))
        text = "\n\n".join(f"$$\n{left} = {right}\n$$" for left, right in rows)
        display(Markdown(text), metadata={"role": "equations"})

    def show_symbols(self, *sets: str) -> None:
        """What each symbol means, with the parameters' values in the sets named."""
        columns = {name: self.paper.model(name).parameters for name in sets}
        columns = columns or {"value": self.paper.model().parameters}
        rows = [["symbol", "meaning", *columns], ["---"] * (2 + len(columns))]
        for name, meaning in self.paper.symbols.items():
            values = [f"{c[name]:.7g}" if name in c else "" for c in columns.values()]
            rows.append([f"${name_to_latex(name)}$", meaning, *values])
        display(Markdown("\n".join(f"| {' | '.join(row)} |" for row in rows)))

    def show_overview(self) -> None:
        """The table of all claims, each linked to where `show_claims` shows it."""
        display(HTML(render_template("overview.html.j2", record=self.record)))

    def show_claims(self, *ids: str) -> None:
        """Each claim in full: printed beside computed, the verdict, evidence and assumptions."""
        for claim_id in ids:
            claim, repairs = self.record[claim_id], self.record.repairs_of(claim_id)
            display(HTML(render_template("claim.html.j2", claim=claim, repairs=repairs)))

    def show_counterexample(
        self, claim_id: str, caption: str, alt: str = "", until: float | None = None
    ) -> None:
        """The run that breaks a claim's theorem, saved as `claim_id`-counterexample.svg."""
        found = self.record[claim_id].counterexample
        if not found:
            raise InputError(f"the claim '{claim_id}' has no counterexample")
        [model] = [claim.model for claim, _ in load_claims(self.paper) if claim.id == claim_id]
        run = found.get("run", {}) | ({"until": until} if until else {})
        figure = run_figure(model.with_parameters(found["parameters"]), run)
        self.show_figure(figure, f"{claim_id}-counterexample", caption, alt)

    def show_figure(self, figure: Figure, name: str, caption: str, alt: str = "") -> None:
        """Show a figure, which is also saved as `name`.svg. The caption may hold placeholders.

        `alt` describes the picture in plain words, for a reader who cannot see it.
        """
        if not re.fullmatch(r"\w[\w.-]*", name):
            raise InputError(
                f"the figure's name '{name}' must be letters, digits, '.', '_' and '-'"
            )
        caption = fill(caption, self.paper, self.record)
        bundle = {"image/svg+xml": figures.picture(figure).decode(), "text/plain": name}
        about = {"role": "figure", "name": name, "caption": caption, "alt": alt}
        display(bundle, raw=True, metadata=about)
        display(Markdown(caption), metadata={"role": "caption"})
