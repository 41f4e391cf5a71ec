#!/usr/bin/env bash
# Two releases of Flywheel's fw-dataset, with pandas and pyarrow. Their pins clash with those of the other Python tools.
set -euo pipefail
cd "$(dirname "$0")/../.."

home=.tools/fw-dataset
if cmp -s tools/install.d/dataset-peers.txt "$home/installed.txt"; then exit 0; fi
bash tools/install-tools.sh debian
python3 -m venv --clear "$home"
# pip fetches one package at a time, and most of that time is waiting.
grep -v '^#' tools/install.d/dataset-peers.txt |
  xargs --max-args=15 --max-procs=6 "$home/bin/pip" download --quiet --no-deps --dest "$home/downloads"
install=("$home/bin/pip" install --quiet --no-deps --no-compile)
"${install[@]}" "$home"/downloads/*
rm -r "$home/downloads"
# The releases need the same packages, so each is only a folder to put on PYTHONPATH.
for release in 0.1.3 0.2.0; do "${install[@]}" --target "$home/$release" "fw-dataset==$release"; done
cp tools/install.d/dataset-peers.txt "$home/installed.txt"
