#!/usr/bin/env bash
# Lists the agent's programs for ServiceLoader and compiles their C into the given classes folder.
# Without a compiler the build goes on, and `holdfast agent attach` says what was missing.
set -euo pipefail
cd "$(dirname "$0")"
objects=$1/dev/holdfast/agent/objects
services=$1/META-INF/services
clang=${CLANG:-clang}
flags=(-target bpf -O2 -g -Wall -Werror "-fdebug-prefix-map=$PWD=."
  -idirafter "/usr/include/$(uname -m)-linux-gnu")

mkdir -p "$objects" "$services"
grep -rlE 'final class \w+ extends (Port|Cgroup)Program' src/main/java | sort |
  sed 's|^src/main/java/||; s|\.java$||; s|/|.|g' >"$services/dev.holdfast.agent.program.Program"

if ! "$clang" "${flags[@]}" -fsyntax-only -include src/main/bpf/agent.h -x c /dev/null &>/dev/null; then
  echo "[WARNING] Building without the eBPF programs: they need clang and libbpf's headers." >&2
  rm -f "$objects"/*.o
  exit 0
fi

for source in src/main/bpf/*.bpf.c; do
  object=$objects/$(basename "$source" .c).o
  if [[ ! -e $object || -n $(find "$source" src/main/bpf/*.h build-programs.sh -newer "$object") ]]; then
    "$clang" "${flags[@]}" -c "$source" -o "$object"
  fi
done
