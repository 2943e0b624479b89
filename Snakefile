# For each paper: solve its runs, check its claims, render its notebook. Then build the site.

import sys
from pathlib import Path

from lagcheck.workflow.inputs import (
    chosen_papers,
    notebook_files,
    paper_files,
    planning,
    result,
    search_settings,
    source,
    sweep_chunks,
)
from lagcheck.workflow.junit import write_junit
from lagcheck.workflow.steps import RESULTS

# A dry run only reads this file, and so does each job on a cluster.
WILL_BUILD = workflow.is_main_process and not workflow.output_settings.dryrun

with planning(WILL_BUILD):
    PAPERS = chosen_papers(config)
    CHUNKS = sweep_chunks(PAPERS, config)
    SEED, EFFORT, ROUNDS = search_settings(config)

# Every job runs in this same Python, so no rule has an environment of its own.
STEP = [sys.executable, "-P", "-m", "lagcheck.workflow.steps"]
SOLVER = ["model", "solve"]
CHECKER = [*SOLVER, "analysis", "claims"]


wildcard_constraints:
    paper="[^/]+",
    sweep="[^/]+",


localrules:
    gather,
    verify,
    summary,


def sweeps(wildcards):
    names = CHUNKS[wildcards.paper]
    return expand(rules.gather.output, paper=wildcards.paper, sweep=names)


def chunks(wildcards):
    count = CHUNKS[wildcards.paper][wildcards.sweep]
    return expand(rules.sweep.output, **wildcards, chunk=range(count), chunks=count)


onsuccess:
    print("The site:", Path(result("site/index.html")).absolute())


onerror:
    write_junit(RESULTS, PAPERS, has_stopped=True)


rule all:
    input:
        result("site/index.html"),
        result("SUMMARY.md"),
        result("junit.xml"),


# Once, rather than in every paper's job at the same time.
rule compile:
    input:
        source(*SOLVER),
    output:
        touch(result("logs/compiled")),
    log:
        result("logs/compile.log"),
    benchmark:
        ".snakemake/timings/compile.tsv"
    threads: 4
    params:
        step=STEP,
    message:
        "Compiling the solver"
    shell:
        "{params.step:q} compile_core {log:q}"


rule solve:
    input:
        lambda wildcards: paper_files(wildcards.paper, claims=False),
        source(*SOLVER, "claims/papers"),
        rules.compile.output,
    output:
        directory(result("{paper}/runs")),
    log:
        result("{paper}/logs/solve.log"),
    benchmark:
        ".snakemake/timings/{paper}-solve.tsv"
    params:
        step=STEP,
    message:
        "Solving the runs of {wildcards.paper}"
    shell:
        "{params.step:q} solve {log:q} {wildcards.paper:q}"


rule sweep:
    input:
        lambda wildcards: paper_files(wildcards.paper, claims=False),
        source(*SOLVER, "claims/papers"),
        rules.compile.output,
    output:
        result("{paper}/chunks/{sweep}/{chunk}-of-{chunks}.csv"),
    log:
        result("{paper}/chunks/{sweep}/{chunk}-of-{chunks}.log"),
    threads: 2
    params:
        step=STEP,
    message:
        "Sweeping {wildcards.sweep} of {wildcards.paper}, chunk {wildcards.chunk}"
    shell:
        "{params.step:q} sweep_chunk {log:q} {output:q} {wildcards.paper:q} {wildcards.sweep} "
        "{wildcards.chunk} {wildcards.chunks}"


rule gather:
    input:
        chunks,
    output:
        result("{paper}/sweeps/{sweep}.csv"),
    log:
        result("{paper}/logs/gather-{sweep}.log"),
    params:
        step=STEP,
    message:
        "Gathering the sweep {wildcards.sweep} of {wildcards.paper}"
    shell:
        "{params.step:q} gather {log:q} {output:q} {input:q}"


rule search:
    input:
        lambda wildcards: paper_files(wildcards.paper),
        source(*CHECKER),
        rules.compile.output,
    output:
        result("{paper}/searches/seed-{seed}/{first}-{last}.json"),
    log:
        result("{paper}/searches/seed-{seed}/{first}-{last}.log"),
    params:
        step=STEP,
    message:
        "Searching the theorems of {wildcards.paper}, rounds {wildcards.first} to {wildcards.last}"
    shell:
        "{params.step:q} search {log:q} {output:q} {wildcards.paper:q} {wildcards.seed} "
        "{wildcards.first} {wildcards.last}"


rule check:
    input:
        lambda wildcards: paper_files(wildcards.paper),
        source(*CHECKER),
        rules.solve.output,
        sweeps,
        rounds=expand(result("{{paper}}/searches/seed-{s}/{r}.json"), s=SEED, r=ROUNDS),
    output:
        result("{paper}/claims.json"),
    log:
        result("{paper}/logs/check.log"),
    benchmark:
        ".snakemake/timings/{paper}-check.tsv"
    threads: 2
    params:
        step=STEP,
        search=[SEED, EFFORT],
    message:
        "Checking the claims of {wildcards.paper}"
    shell:
        "{params.step:q} check {log:q} {wildcards.paper:q} {params.search} {input.rounds:q}"


# Fails if a verdict or a value has moved. It is apart from `check` because Snakemake deletes a
# failed rule's output, and the record is wanted most when it fails.
rule verify:
    input:
        rules.check.output,
        source("claims/records"),
    output:
        touch(result("{paper}/logs/verified")),
    log:
        result("{paper}/logs/verify.log"),
    params:
        step=STEP,
    message:
        "Comparing the verdicts of {wildcards.paper} with those expected"
    shell:
        "{params.step:q} verify {log:q} {wildcards.paper:q}"


rule render:
    input:
        lambda wildcards: notebook_files(wildcards.paper),
        lambda wildcards: paper_files(wildcards.paper),
        source(*CHECKER, "drawing", "report"),
        rules.solve.output,
        sweeps,
        rules.check.output,
        rules.verify.output,
    output:
        result("{paper}/report.html"),
        result("{paper}/report.ipynb"),
        directory(result("{paper}/figures")),
    log:
        result("{paper}/logs/render.log"),
    benchmark:
        ".snakemake/timings/{paper}-render.tsv"
    params:
        step=STEP,
    message:
        "Rendering the report on {wildcards.paper}"
    shell:
        "{params.step:q} render {log:q} {wildcards.paper:q}"


rule summary:
    input:
        expand([*rules.check.output, *rules.verify.output], paper=PAPERS),
        source("claims/records", "workflow/junit.py"),
    output:
        update(result("SUMMARY.md")),
        result("junit.xml"),
    log:
        result("logs/summary.log"),
    params:
        step=STEP,
        papers=PAPERS,
    message:
        "Writing the table of verdicts"
    shell:
        "{params.step:q} summary {log:q} {params.papers:q}"


rule site:
    input:
        expand([*rules.check.output, *rules.render.output], paper=PAPERS),
        [file for paper in PAPERS for file in paper_files(paper)],
        source("model", "claims", "report"),
    output:
        result("site/index.html"),
        expand(result("site/{paper}.html"), paper=PAPERS),
        result("provenance.json"),
    log:
        result("logs/site.log"),
    params:
        step=STEP,
        papers=PAPERS,
    message:
        "Assembling the site"
    shell:
        "{params.step:q} site {log:q} {params.papers:q}"
