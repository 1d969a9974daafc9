#!/bin/bash
# Runs one shard of `cset verify` in each task of a Slurm job array:
#
#   job=$(sbatch --parsable --array=1-8 verify.sbatch reports lazy --threads 4 --ops 1)
#   sbatch --dependency="afterany:$job" --wrap 'cset merge reports/*.json'
#
# The first argument is a folder that all nodes share, and the rest go to `verify`. CSET names the
# program. To repeat lost shards, give their numbers and SHARDS: `SHARDS=8 sbatch --array=3,5 ...`.
#SBATCH --job-name=cset-verify
#SBATCH --ntasks=1
#SBATCH --output=cset-verify-%A-%a.log
set -eu

shard=${SLURM_ARRAY_TASK_ID:?submit it with sbatch --array=1-N}
folder=${1:?give a folder for the reports, then the arguments of verify}
shift

flags=(--shard "$shard/${SHARDS:-$SLURM_ARRAY_TASK_MAX}" --json "$folder/$shard.json")
[[ " $* " == *" --jobs"* ]] || flags+=(--jobs "${SLURM_CPUS_PER_TASK:-1}")

# Better a report that says it ran out of memory than a task that Slurm kills.
megabytes=${SLURM_MEM_PER_NODE:-$((${SLURM_MEM_PER_CPU:-0} * ${SLURM_CPUS_PER_TASK:-1}))}
if ((megabytes > 0)) && [[ " $* " != *" --memory"* ]]; then
    flags+=(--memory "$((megabytes * 3 / 4))M")
fi

mkdir -p "$folder"
exec "${CSET:-cset}" verify "$@" "${flags[@]}"
