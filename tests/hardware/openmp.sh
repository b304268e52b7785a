#!/bin/sh
# OpenMP's binding of the initial thread costs no workers, while other limits hold.
# Usage: openmp.sh JOULEBOUND OPENMP_HOST
set -eu
host=$2
unset OMP_PROC_BIND OMP_PLACES GOMP_CPU_AFFINITY KMP_AFFINITY OMP_NUM_THREADS JOULEBOUND_CORE_KIND

usable=$("$1" doctor --json | python3 -c 'import json, sys
cores = json.load(sys.stdin)["cores"]
print(*cores["cpus"][:cores["workers"]])')
# shellcheck disable=SC2086 # one word for each number
set -- $usable
if [ $# -lt 2 ]; then
    echo "This test needs two cores"
    exit 77
fi
a=$1 b=$2
status=0

# expect PATTERN CPUS SETTING ARGUMENT...
expect() {
    pattern=$1 cpus=$2 setting=$3
    shift 3
    output=$(env "$setting" taskset -c "$cpus" "$host" "$@" 2>&1) || output="(failed) $output"
    # shellcheck disable=SC2254 # it is a pattern
    case $output in
    "(failed)"*) ;;
    *$pattern*) return ;;
    esac
    echo "$setting taskset -c $cpus $host $*: expected \"$pattern\" in: $output"
    status=1
}

one="workers 1, caller unchanged"
two="workers 2, caller unchanged"
for binding in OMP_PROC_BIND=true OMP_PROC_BIND=spread OMP_PLACES=cores "OMP_PLACES={$b},{$a}" \
    "GOMP_CPU_AFFINITY=$a,$b"; do
    # libgomp binds before main(), and libomp at its first use.
    expect "$two" "$a,$b" "$binding" runtime
    expect "info: ${binding%%=*} *places*$two" "$a,$b" "$binding" parallel runtime
    expect "helper on 2 CPUs" "$a,$b" "$binding" helpers
    expect "$one" "$a" "$binding" parallel runtime
done
expect "$two" "$a,$b" OMP_PROC_BIND=false parallel runtime
expect "warning: OMP_PLACES *$one" "$a,$b" "OMP_PLACES={$b}" parallel runtime

# What the application chose itself.
expect "$one" "$a,$b" OMP_PROC_BIND=false parallel "pin=$a" runtime
expect "$one" "$a,$b" OMP_PROC_BIND=true parallel "pin=$b" runtime
expect "$one" "$a,$b" OMP_PROC_BIND=true parallel "cpus=$b" runtime
expect "$one" "$a,$b" OMP_PROC_BIND=true inside
exit "$status"
