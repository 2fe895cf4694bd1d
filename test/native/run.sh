#!/usr/bin/env bash
# Runs the native property tests under ASan and UBSan: once on this CPU's own kernels, and once with every kernel
# emulated through SIMDe (Debian: libsimde-dev), which covers AVX-512 on a CPU without it.
set -euo pipefail
cd "$(dirname "$0")"
out=$(mktemp -d)
trap 'rm -rf "$out"' EXIT
for mode in -DKITH_NATIVE -DKITH_EMULATE_X86; do
  echo "native properties, $mode"
  "${CXX:-c++}" -std=c++17 -O1 -g -Wall -Wextra -Werror -Wno-psabi -pthread -fsanitize=address,undefined \
    -fno-sanitize-recover=all "$mode" properties.cc -o "$out/properties"
  "$out/properties"
done
