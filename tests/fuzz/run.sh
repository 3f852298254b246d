#!/usr/bin/env bash
# Usage: run.sh FUZZER FOLDER SECONDS. Runs all targets side by side, each from a valid input.
set -euo pipefail
fuzzer=$(realpath "$1")
mkdir -p "$2"/{npy,text,matrix,geometry,checkpoint}
cd "$2"
printf '\x93NUMPY\x01\x00\x3d\x00%s\n%024d' "{'descr': '<u2', 'fortran_order': True, 'shape': (2, 2, 3),}" 0 >npy/seed
printf 'title\n,0,1,2\n0,"1,5",2e3,-3\n1,4,5,6\n2,7,8,9\n' >text/seed
printf '%%%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 1\n2 1 3\n' >matrix/seed
printf '%%%%MatrixMarket matrix array real general\n1 2\n1\n2\n' >matrix/dense
printf 'format = 1\nangles = [0, 1.5, 9]\nradians = true\ncenter = "auto"\nsize = 4\nsource_distance = 9\ndetector-distance = 12\n' >geometry/seed
printf '\xa4\x66arrays\xa1\x61x\x44\0\0\xc0\x3f\x67history\x81\x84\1\2\3\4\x68identity\xa0\x67numbers\xa1\x61n\7' >checkpoint/seed
for target in */; do
  target=${target%/}
  SUPTOMO_FUZZ_TARGET=$target "$fuzzer" -max_total_time="$3" -max_len=1024 -artifact_prefix="$target-" "$target" 2>"$target.log" &
done
status=0
for job in $(jobs -p); do wait "$job" || status=1; done
tail -n 1 ./*.log
exit $status
