#!/usr/bin/env bash
# Usage: install.sh BUILD. Installs into a scratch folder, and uses the program and the package there.
set -euo pipefail
root=$(realpath "$(dirname "$0")/../..")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cmake --install "$1" --prefix "$work/pre fix" >/dev/null
cd "$work"
export PATH="$work/pre fix/bin:$PATH"

suptomo simulate --views 20 --size 121 --rays 121 --spacing 0.15 --out scan
suptomo reconstruct scan/sinogram.npy --out result
suptomo experiment all --small --quiet >/dev/null
suptomo validate >/dev/null
grep -q 'reconstruct' 'pre fix/share/man/man1/suptomo.1'
# shellcheck source=/dev/null
source 'pre fix/share/bash-completion/completions/suptomo'
COMP_WORDS=(suptomo reconstruct --method as)
COMP_CWORD=3
_suptomo
[[ ${COMPREPLY[*]} == asd-pocs ]]

# -march=native changes Eigen's idea of alignment, which must not matter.
cp -r "$root/examples" .
cmake -S examples -B build -G Ninja -DCMAKE_PREFIX_PATH="$work/pre fix" -DCMAKE_CXX_FLAGS=-march=native >/dev/null
cmake --build build
ctest --test-dir build --output-on-failure

# Arrays cross between the library and a user's other Eigen code, however that is compiled.
user_project() {
  cmake -S "$root/tests/system/user" -B "$1" -G Ninja -DCMAKE_PREFIX_PATH="$work/pre fix" "${@:2}" >/dev/null
  cmake --build "$1"
  "$1/arrays"
}
user_project plain -DCMAKE_CXX_FLAGS=-O0
user_project mixed -DMIXED=ON

# SUPTOMO_ISA caps a criterion that is used before any projector.
[[ $(SUPTOMO_ISA=scalar plain/arrays) == $(plain/arrays scalar) ]]

# The compiler warns at exactly the lines that keep a reference to a temporary.
warned=$(cmake --build plain --target temporaries | sed -n 's/.*temporaries.cpp:\([0-9]*\):.*warning.*is kept.*/\1/p' | uniq)
[[ $warned == $(grep -n '// warns' "$root/tests/system/user/temporaries.cpp" | cut -d: -f1) ]]
