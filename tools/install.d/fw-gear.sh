#!/usr/bin/env bash
# Flywheel's package for gears, on the system's Python, which is the one that a sandboxed gear can see.
set -euo pipefail
cd "$(dirname "$0")/../.."

bash tools/install-tools.sh debian
[ -x .tools/fw-gear/bin/python ] || /usr/bin/python3 -m venv .tools/fw-gear
.tools/fw-gear/bin/pip install --quiet --no-compile 'fw-gear[sdk]==0.3.7' flywheel-sdk==23.0.0
