# shellcheck shell=bash
# What the scripts in this folder share.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# Debian's Mininet imports only under Debian's Python, which need not be first on the PATH.
python=/usr/bin/python3
export PYTHONPATH=$root/mininet-scripts
export PATH=$PATH:/usr/sbin:/sbin
# shellcheck disable=SC2034 # The groups of bin/install-packages that the tests need.
test_packages=(build lab agent peers plots tools browser checks)

step() { printf '==> %s\n' "$*"; }

# Replaces this shell with a command run as root. sudo would drop the settings that we pass on.
exec_as_root() {
  if ((EUID == 0)); then exec "$@"; fi
  if ! command -v sudo >/dev/null; then
    echo "This needs root, and sudo is not installed. Run it as root." >&2
    exit 1
  fi
  local name settings=("PATH=$PATH" "PYTHONPATH=$PYTHONPATH" PYTHONDONTWRITEBYTECODE=1)
  for name in "${!HOLDFAST_@}" "${!JAVA_@}"; do settings+=("$name=${!name}"); done
  exec sudo env "${settings[@]}" "$@"
}

# Builds if the build is stale. The sandbox has no way out to Maven's repository.
build() { "$root/bin/holdfast" --version >/dev/null; }

# list_scripts demos|experiments: names, each with the first line of its docstring.
list_scripts() {
  local file
  for file in "$PYTHONPATH/holdfast_lab/$1"/[a-z]*.py; do
    [[ -f $file ]] || continue
    printf '  %-26s %s\n' "$(basename "$file" .py)" \
      "$(sed -n '/^"""/{s/"""//g;p;q}' "$file")"
  done
}

# run_script demos|experiments 'PACKAGE GROUPS' NAME [ARGUMENTS]
run_script() {
  local kind=$1 name=${3//-/_} groups file
  file=$PYTHONPATH/holdfast_lab/$kind/$name.py
  if [[ ! $name =~ ^[a-z][a-z0-9_]*$ || ! -f $file ]]; then
    { echo "There is no ${kind%s} named '$3'. There are:"; list_scripts "$kind"; } >&2
    exit 2
  fi
  read -ra groups <<<"$2 $(sed -n 's/^# needs: //p' "$file" | tr '\n' ' ')"
  "$root/bin/install-packages" "${groups[@]}"
  build
  exec "$root/bin/lab" "$python" -u -m holdfast_lab "$kind" "$name" "${@:4}"
}
