#!/bin/sh
# One case of a viscid sweep. Its arguments are the program, the sweep's folder, its id, and the number of the
# array's case 0. No path or value is ever written into this text.
number=$(($4 + SLURM_ARRAY_TASK_ID))
exec >>"$2/logs/$(printf %04d "$number").log" 2>&1

# A cluster that does not fence its jobs in shows each of them all of a node's cores.
threads=${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}
export RAYON_NUM_THREADS="${RAYON_NUM_THREADS:-$threads}" LP_NUM_THREADS="${LP_NUM_THREADS:-$threads}"
exec "$1" sweep-case "$2" "$3" "$number"
