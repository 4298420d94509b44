#!/usr/bin/env bash
# Sets the project up and rebuilds the figures. See ./run_all.sh --help.
set -euo pipefail

script=${BASH_SOURCE[0]}
while [ -L "$script" ]; do
    target=$(readlink "$script")
    case $target in /*) script=$target ;; *) script=$(dirname "$script")/$target ;; esac
done
root=$(CDPATH='' cd -- "$(dirname "$script")" && pwd)

candidates=(python3 python python3.14 python3.13 python3.12 python3.11)
[ -z "${PYTHON:-}" ] || candidates=("$PYTHON")
for python in "${candidates[@]}"; do
    if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
        exec "$python" "$root/lib/bootstrap.py" "$@"
    fi
done
echo "error: Python 3.11 or later is needed; tried ${candidates[*]}. Set PYTHON to its path." >&2
exit 1
