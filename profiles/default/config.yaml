# Snakemake reads this by itself. With it, a run that was killed resumes by the same command.
rerun-incomplete: true
# The Snakefile takes a lock of its own, which a killed run cannot leave behind.
nolock: true
