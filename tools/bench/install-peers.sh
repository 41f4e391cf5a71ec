#!/usr/bin/env bash
# Installs what the benchmarks need beyond the tests' tools. Debian 12, as root.
set -euo pipefail
cd "$(dirname "$0")/../.."

bash tools/install-tools.sh
[ -x /usr/bin/time ] || { apt-get update -qq && apt-get install -y -qq time >/dev/null; }
.tools/python/bin/pip install --quiet fw-file-rs==0.9.1 dcmanon==0.3.1 idc-index-data==25.0.5 pyarrow==21.0.0
