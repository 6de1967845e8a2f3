#!/usr/bin/env bash
#SBATCH --array=1-100
#SBATCH --cpus-per-task=8
#SBATCH --time=02:00:00
#SBATCH --requeue
# One run as a Slurm array: `sbatch shards-with-slurm.sh 1e11`. A task that is stopped resumes when
# it starts again. Afterwards:
#   cuckoolab merge array-*.db
#   cuckoolab query missing-shards
# To repeat only some tasks, keep the count: `SHARDS=100 sbatch --array=7,9 ...`.
set -euo pipefail

exec cuckoolab run --buckets 1000 --load 0.45 --trials "${1:-1e9}" \
    --shard "$SLURM_ARRAY_TASK_ID/${SHARDS:-$SLURM_ARRAY_TASK_COUNT}" \
    --db "array-$SLURM_ARRAY_TASK_ID.db"
