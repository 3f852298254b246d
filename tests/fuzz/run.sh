#!/usr/bin/env bash
# Usage: run.sh FUZZER FOLDER SECONDS. Runs all targets side by side, each from a valid input.
# FUZZ_TARGETS may name some of them.
set -euo pipefail
fuzzer=$(realpath "$1")
mkdir -p "$2"/{npy,text,angles,names,mrc,npz,tiff,mat4,mat5,scanner,.scan,matrix,table,geometry,checkpoint}
cd "$2"
printf '\x93NUMPY\x01\x00\x3d\x00%s\n%024d' "{'descr': '<u2', 'fortran_order': True, 'shape': (2, 2, 3),}" 0 >npy/seed
printf 'title\n,0,1,2\n0,"1,5",2e3,-3\n1,4,5,6\n2,7,8,9\n' >text/seed
printf '%%%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 1\n2 1 3\n' >matrix/seed
printf '%%%%MatrixMarket matrix array real general\n1 2\n1\n2\n' >matrix/dense
printf 'title\nStructure;dose (Gy);note\na;1,5 Gy;"x\ny"\nb;-\n' >table/seed
printf 'format = 1\nangles = [0, 1.5, 9]\nradians = true\ncenter = "auto"\nsize = 4\nsource_distance = 9\ndetector-distance = 12\n' >geometry/seed
printf '\xa4\x66arrays\xa1\x61x\x44\0\0\xc0\x3f\x67history\x81\x84\1\2\3\4\x68identity\xa0\x67numbers\xa1\x61n\7' >checkpoint/seed
printf 'file,Angle (rad),note\na.tif,"0,5",x\nb.tif,1,\n' >angles/seed
printf 'p_1.tif\np_10.tif\nflat/t_-4.5.tif\ns1_1\ns1_2\ns2_1\ns2_2' >names/seed
{ printf '\2\0\0\0\2\0\0\0\2\0\0\0\1\0\0\0'; head -c 1024 /dev/zero; } >mrc/seed
cp npy/seed a.npy && cmake -E tar cf npz/seed --format=zip a.npy && rm a.npy
entry() { printf "$1"'\1'"$2"'\0'"$3"'\0\0\0'"$4"'\0\0\0'; }
{
  printf 'II*\0\x22\0\0\0ImageJ=1\nimages=2\n\0\0\0\0\0\0\0\0\7\0'
  entry '\0' '\3' '\1' '\2'; entry '\1' '\3' '\1' '\2'; entry '\2' '\3' '\1' '\x08'; entry '\6' '\3' '\1' '\1'
  entry '\x0e' '\2' '\x13' '\x08'; entry '\x11' '\4' '\1' '\x08'; entry '\x17' '\4' '\1' '\4'
  printf '\0\0\0\0'
} >tiff/seed
{
  printf 'II*\0\x0c\0\0\0\1\2\3\4\6\0'
  entry '\0' '\3' '\1' '\2'; entry '\1' '\3' '\1' '\2'; entry '\2' '\3' '\1' '\x08'; entry '\6' '\3' '\1' '\1'
  entry '\x11' '\4' '\1' '\x08'; entry '\x17' '\4' '\1' '\4'
  printf '\0\0\0\0'
} | tee .scan/p_1.tif >.scan/p_2.tif
printf '%s\n' '[XTekCT]' Name=p Projections=2 DetectorPixels{X,Y}=2 DetectorPixelSize{X,Y}=0,2 WhiteLevel=9 SrcToObject=5 \
  SrcToDetector=9 AngularStep=90 DetectorOffsetY=1 '#' '1: 0' '2: 80' >scanner/nikon
printf '%s\n' '[Acquisition]' 'Filename Prefix=p_' 'Number of '{Files,Rows,Columns}=2 'Object to Source (mm)=5' \
  'Camera Pixel Size (um)=9' 'Camera binning=2x2' 'Optical Axis (line)=1' 'Rotation Step (deg)=90' >scanner/bruker
printf '\x34\0\0\0\2\0\0\0\3\0\0\0\0\0\0\0\2\0\0\0a\0\1\2\1\3\7\0' >mat4/seed
{ printf '%126sIM' MATLAB; printf '\x0f\0\0\0\x13\0\0\0\x78\1\1\x08\0\xf7\xff\x0e\0\0\0\0\0\0\0\0\x78\0\x0f'; } >mat5/seed
for target in ${FUZZ_TARGETS:-*/}; do
  target=${target%/}
  SUPTOMO_FUZZ_TARGET=$target "$fuzzer" -max_total_time="$3" -max_len=2048 -artifact_prefix="$target-" "$target" 2>"$target.log" &
done
status=0
for job in $(jobs -p); do wait "$job" || status=1; done
tail -n 1 ./*.log
exit $status
