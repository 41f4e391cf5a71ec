#!/usr/bin/env bash
# The emulator of Azure's blob storage.
set -euo pipefail
cd "$(dirname "$0")/../.."

# The first release that can list from a given name. It declares Node 22, but its blob server runs on 20.
version=3.37.0
if ! grep -qs "\"version\": \"$version\"" .tools/azurite/node_modules/azurite/package.json; then
  npm install --prefix .tools/azurite --ignore-scripts --no-audit --no-fund --loglevel=error "azurite@$version"
fi
