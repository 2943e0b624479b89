# snakemake --workflow-profile profiles/slurm
# Name your account and partition with --default-resources slurm_account=... slurm_partition=...
executor: slurm
jobs: 100
latency-wait: 60
rerun-incomplete: true
nolock: true

# Memory is in MB and time in minutes.
default-resources:
  mem_mb: 1000
  runtime: 10
set-resources:
  compile: {mem_mb: 2000, runtime: 10}
  solve: {mem_mb: 1000, runtime: 10}
  sweep: {mem_mb: 1000, runtime: 30}
  search: {mem_mb: 1500, runtime: 60}
  check: {mem_mb: 1500, runtime: 30}
  render: {mem_mb: 2000, runtime: 20}
  site: {mem_mb: 1000, runtime: 10}
