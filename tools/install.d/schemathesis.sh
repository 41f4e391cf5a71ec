#!/usr/bin/env bash
# The API fuzzer, in an environment of its own because it pins many packages.
set -euo pipefail
cd "$(dirname "$0")/../.."

bash tools/install-tools.sh debian
[ -x .tools/schemathesis/bin/python ] || python3 -m venv .tools/schemathesis
.tools/schemathesis/bin/pip install --quiet --no-compile schemathesis==4.32.5
