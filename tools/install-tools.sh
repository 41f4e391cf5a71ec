#!/usr/bin/env bash
# Installs the real servers and peers that the interop, cluster and browser tests use. Debian 12, as root.
# Each tools/install.d/NAME.sh is one part; given names, it installs only those. What is not Debian's goes into .tools/.
set -euo pipefail
cd "$(dirname "$0")/.."

[ $# -gt 0 ] || set -- $(basename --suffix=.sh tools/install.d/*.sh)
mkdir -p .tools/locks

# All at once, since they mostly wait for downloads. Asking for a part that is under way waits for it.
installs=()
for part; do
  flock --close ".tools/locks/$part" bash "tools/install.d/$part.sh" &
  installs+=($!)
done
status=0
for install in "${installs[@]}"; do wait "$install" || status=1; done
exit "$status"
