#!/usr/bin/env bash
# The servers, the DICOM tools and the browser that Debian has.
set -euo pipefail

packages=(dcmtk dicom3tools libgdcm-tools dcm2niix nats-server postgresql python3-venv bubblewrap unzip orthanc orthanc-dicomweb)
command -v chromium >/dev/null || packages+=(chromium fonts-inter)
if ! dpkg -s "${packages[@]}" >/dev/null 2>&1; then
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${packages[@]}" >/dev/null
fi
