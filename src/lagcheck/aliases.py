"""The import paths of earlier releases, which keep working although the code has moved.

`MOVED` is the whole record of such moves. A module that is gone is served by an import hook. One
that still exists, but has lost some names to another, calls `keep_released_names`.
"""

import importlib
import sys
from collections.abc import Iterator, Sequence
from functools import partial
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType

MOVED: dict[str, tuple[str, ...]] = {
    "analysis.continuation": ("analysis.continuation.branch",),
    "analysis.crossings": ("analysis.continuation.crossings",),
    "analysis.diagram": ("analysis.continuation.diagram",),
    "analysis.equilibria": ("analysis.equilibria.equilibrium",),
    "analysis.hopf_curves": ("analysis.continuation.hopf_curves",),
    "analysis.linearise": ("analysis.spectrum.linearise",),
    "analysis.normal_form": ("analysis.spectrum.normal_form",),
    "analysis.numeric": ("analysis.expressions.numeric",),
    "analysis.periodic": ("analysis.orbits", "analysis.continuation.orbits"),
    "analysis.periodic.branches": ("analysis.continuation.orbits.branches",),
    "analysis.periodic.events": ("analysis.continuation.orbits.events",),
    "analysis.periodic.floquet": ("analysis.periodic.multipliers.floquet",),
    "analysis.periodic.starts": ("analysis.orbits",),
    "analysis.periodic.walker": ("analysis.continuation.orbits.corrector",),
    "analysis.search": ("analysis.steady.search",),
    "analysis.spectrum": ("analysis.spectrum.roots",),
    "analysis.stability": ("analysis.equilibria.stability",),
    "analysis.steady": ("analysis.steady.equations",),
    "analysis.symbolic": ("analysis.spectrum.symbolic",),
    "analysis.terms": ("analysis.expressions.terms",),
    "claims.certificates": ("claims.proofs.proof",),
    "claims.checking": ("claims.verdicts",),
    "claims.claim": ("claims.papers.claim",),
    "claims.custom": ("claims.evidence.custom",),
    "claims.effort": ("claims.papers.effort",),
    "claims.evidence": ("claims.evidence.findings",),
    "claims.fits": ("claims.explanations",),
    "claims.fits.explaining": ("claims.explanations.explaining",),
    "claims.fits.fitting": ("claims.explanations.fitting",),
    "claims.fits.inferring": ("claims.explanations.inferring",),
    "claims.fits.pool": ("claims.explanations.pool",),
    "claims.fits.slips": ("claims.explanations.slips",),
    "claims.inequalities": ("claims.evidence.inequalities",),
    "claims.kinds.cycles": ("claims.kinds.solutions.cycles",),
    "claims.kinds.fates": ("claims.kinds.solutions.long_term",),
    "claims.paper": ("claims.papers.paper",),
    "claims.printed": ("claims.papers.printed",),
    "claims.project": ("claims.papers.project",),
    "claims.quantities": ("claims.evidence.quantities",),
    "claims.record": ("claims.records.record",),
    "claims.recording": ("claims.papers.expectations",),
    "claims.runs": ("claims.papers.stored_runs",),
    "claims.searching": ("claims.theorems.search.jobs",),
    "claims.summary": ("claims.records.summary", "claims.records.record", "documents.markdown"),
    "claims.sweeps": ("claims.papers.stored_sweeps",),
    "claims.theorems.counterexamples": ("claims.theorems.search.counterexamples",),
    "claims.theorems.local": (
        "claims.theorems.conclusions.local",
        "claims.theorems.conclusions.inequalities",
    ),
    "claims.theorems.longterm": ("claims.theorems.conclusions.bounds",),
    "claims.theorems.search": ("claims.theorems.search.rounds",),
    "claims.theorems.verdict": ("claims.theorems.search.verdict",),
    "claims.verdicts": ("claims.judging",),
    "cli.branch": ("cli.models.branch",),
    "cli.check": ("cli.papers.check",),
    "cli.equilibria": ("cli.models.equilibria",),
    "cli.examine": ("cli.papers.examine",),
    "cli.hopf": ("cli.models.hopf",),
    "cli.new": ("cli.papers.new",),
    "cli.orbit": ("cli.models.orbit",),
    "cli.output": ("output",),
    "cli.reproduce": ("cli.papers.reproduce",),
    "cli.schema": ("cli.papers.schema",),
    "cli.simulate": ("cli.models.simulate",),
    "cli.steps": ("workflow.steps",),
    "cli.sweep": ("cli.models.sweep",),
    "cli.workflow": ("workflow.inputs", "workflow.lock"),
    "decoding": ("documents.decoding",),
    "files": ("documents.files",),
    "model.document": ("documents.entries",),
    "model.letters": ("documents.letters",),
    "model.mending": ("model.language.mending",),
    "model.nodes": ("model.language.nodes",),
    "model.scope": ("model.language.scope",),
    "model.syntax": ("model.language.syntax",),
    "model.yaml_text": ("documents.yaml_text",),
    "report.article": ("report.notebooks.article",),
    "report.bifurcations": ("report.figures.bifurcations",),
    "report.citing": ("report.site.citing",),
    "report.counterexamples": ("report.figures.counterexamples",),
    "report.execution": ("report.notebooks.execution",),
    "report.explorer": ("report.figures.explorer",),
    "report.figure_data": ("report.figures.figure_data",),
    "report.figures": ("report.figures.plots",),
    "report.front": ("report.site.front",),
    "report.horizon": ("report.figures.horizon",),
    "report.markup": ("report.glyphs",),
    "report.notebook": ("report.notebooks.rendering",),
    "report.placeholders": ("report.notebooks.placeholders",),
    "report.provenance": ("report.site.provenance",),
    "report.site": ("report.site.pages",),
    "report.standard": ("report.notebooks.standard",),
    "solve.attempt": ("solve.kernel.stepping.attempt",),
    "solve.breakpoints": ("solve.kernel.events.breakpoints", "solve.kernel.events.location"),
    "solve.build": ("solve.codegen.build",),
    "solve.cache": ("solve.codegen.cache",),
    "solve.chains": ("solve.lowering.chains",),
    "solve.control": ("solve.kernel.stepping.control",),
    "solve.core": ("solve.codegen.loading",),
    "solve.cstruct": ("solve.codegen.cstruct",),
    "solve.dop853": ("solve.methods.dop853",),
    "solve.driver": ("solve.runtime.driving",),
    "solve.emit": ("solve.codegen",),
    "solve.emit.builder": ("solve.codegen.builder",),
    "solve.emit.callbacks": ("solve.codegen.callbacks",),
    "solve.emit.expressions": ("solve.codegen.expressions",),
    "solve.emit.machine": ("solve.codegen.machine",),
    "solve.emit.step": ("solve.methods.step_code",),
    "solve.extremes": ("solve.sweeps.extremes",),
    "solve.failures": ("solve.runtime.failures",),
    "solve.implicit": ("solve.methods.radau",),
    "solve.impulses": ("solve.kernel.events.impulses",),
    "solve.jit": ("solve.codegen.jit",),
    "solve.layout": ("solve.state", "solve.state.fields", "solve.methods.dop853"),
    "solve.outputs": ("solve.kernel.outputs",),
    "solve.past": ("solve.kernel.past",),
    "solve.plan": ("solve.lowering.plan",),
    "solve.points": ("solve.sweeps.points",),
    "solve.problem": ("solve.runtime.problem",),
    "solve.program": ("solve.runtime.program",),
    "solve.quadrature": ("solve.kernel.integrals.quadrature",),
    "solve.renewal": ("solve.kernel.integrals.chains",),
    "solve.review": ("solve.kernel.stepping.monitor",),
    "solve.schedule": ("solve.lowering.schedule",),
    "solve.starting": ("solve.kernel.stepping.starting",),
    "solve.stepping": ("solve.kernel.stepping.loop",),
    "solve.sweeps": ("solve.sweeps.running",),
    "solve.taps": ("solve.kernel.derivative",),
    "solve.workspace": ("solve.runtime.workspace",),
}
"""For each released module, the modules that now hold its names. All are under `lagcheck`."""


def keep_released_names(module: str) -> None:
    """Let the module of this full name also answer for the names that have moved out of it."""
    vars(sys.modules[module])["__getattr__"] = partial(_moved_name, module)


def _homes(module: str) -> Iterator[ModuleType]:
    """The modules that hold what this one held, each imported only when it is reached."""
    for home in MOVED.get(module.removeprefix("lagcheck."), ()):
        yield importlib.import_module(f"lagcheck.{home}")


def _moved_name(module: str, name: str) -> object:
    if name == "__all__":  # for `from module import *`
        return [name for home in _homes(module) for name in _exported(home)]
    # Tools probe modules for names such as `__wrapped__`, which must import nothing.
    if not name.startswith("__"):
        if f"{module}.{name}".removeprefix("lagcheck.") in MOVED:
            return importlib.import_module(f"{module}.{name}")
        if _is_submodule(module, name):
            raise AttributeError(name)  # Python imports it next
        for home in _homes(module):
            if hasattr(home, name):
                return getattr(home, name)
    raise AttributeError(f"module '{module}' has no attribute '{name}'")


def _is_submodule(module: str, name: str) -> bool:
    folders = vars(sys.modules[module]).get("__path__", [])
    return PathFinder.find_spec(f"{module}.{name}", folders) is not None


def _exported(home: ModuleType) -> list[str]:
    public = [name for name in vars(home) if not name.startswith("_")]
    return list(vars(home).get("__all__", public))


class _MovedModules(MetaPathFinder, Loader):
    """The import hook. It comes last, so Python asks it only for modules that have no file."""

    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        package, _, module = fullname.partition(".")
        if package == "lagcheck" and module in MOVED:
            return ModuleSpec(fullname, self, is_package=True)
        return None

    def exec_module(self, module: ModuleType) -> None:
        keep_released_names(module.__name__)


def install() -> None:
    """Make the moved modules importable. `import lagcheck` does this."""
    if not any(isinstance(finder, _MovedModules) for finder in sys.meta_path):
        sys.meta_path.append(_MovedModules())
