#!/usr/bin/env bash
# Usage, as root: slurm.sh PROGRAM PYTHON. Starts a one-node Slurm on the loopback address, runs
# experiments and a stack through it, compares them with local runs, and stops it again.
set -euo pipefail
suptomo=$(realpath "$1")
python=$2
work=$(mktemp -d)
chmod 755 "$work"
host=$(hostname -s)
export SLURM_CONF=$work/slurm.conf

stop() {
  scancel --me || true
  scontrol shutdown || true
  kill "$(cat "$work/munge.pid")" || true
  wait
  rm -rf "$work"
}
trap stop EXIT

await() {
  for _ in $(seq 1200); do
    if "$@"; then return; fi
    sleep 0.1
  done
  echo "gave up waiting for: $*" >&2
  tail "$work"/*.log >&2
  return 1
}
node_is_idle() { [[ $(sinfo -h -o %t 2>/dev/null) == idle ]]; }
queue_is_empty() { [[ -z $(squeue -h) ]]; }

mkdir "$work/state" "$work/spool"
cat >"$SLURM_CONF" <<END
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthInfo=socket=$work/munge.sock,cred_expire=5
SlurmUser=root
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/ctld.pid
SlurmdPidFile=$work/d.pid
SlurmctldLogFile=$work/ctld.log
SlurmdLogFile=$work/d.log
NodeName=$host NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=ALL Default=YES
END
mungekey -k "$work/munge.key"
munged -f --key-file="$work/munge.key" --socket="$work/munge.sock" --pid-file="$work/munge.pid" \
  --log-file="$work/munge.log" --seed-file="$work/munge.seed"
slurmctld -D 2>/dev/null &
slurmd -D 2>/dev/null &
await node_is_idle

folder="$work/it's a \"\$folder\" 100%j"
mkdir "$folder"
cd "$folder"
same_images() {
  diff <(cd "$1" && find . -name image.npy -exec cksum {} + | sort) <(cd "$2" && find . -name image.npy -exec cksum {} + | sort)
  [[ $(find "$1" -name image.npy | wc -l) == "$3" ]]
}

# An experiment on three seeds, of which one task is cancelled before it starts.
experiment=(experiment fig2b fig3d --seeds 1-3 --small --quiet)
"$suptomo" "${experiment[@]}" --out local >/dev/null
read -r _ array _ gather < <("$suptomo" "${experiment[@]}" --out "o'\$x y" --slurm --tasks 3 --sbatch=--hold | xargs)
scancel "${array}_1"
scontrol release "${array}_0,${array}_2,$gather"
await queue_is_empty
grep -q 'is missing' "o'\$x y/runs/logs/${gather}_gather.log"
[[ ! -e "o'\$x y/figures" ]]
"$suptomo" "${experiment[@]}" --out "o'\$x y" --slurm --tasks 3
await queue_is_empty
same_images local "o'\$x y" 6
cmp local/figures/fig2b.png "o'\$x y/figures/fig2b.png"

# An experiment file. One of its methods is a function, so the package runs it.
printf '%s\n' 'seeds = "1-2"' 'stop = "equal-residual"' '[scan]' 'phantom = "shepp-logan"' 'size = 24' \
  '[[method]]' 'name = "TV"' '[[method]]' 'name = "mine"' 'python = "mine:art"' >"it's.toml"
printf '%s\n' 'import suptomo' 'def art(scan, epsilon):' \
  '    return suptomo.reconstruct(scan, criterion="none", epsilon=epsilon)' >mine.py
own=("$python" -m suptomo experiment "it's.toml" --quiet)
"${own[@]}" --out own-local >/dev/null
"${own[@]}" --out 'own $lurm' --slurm
await queue_is_empty
cmp own-local/comparisons.csv 'own $lurm/comparisons.csv'

# A stack of two slices, of which one task is requeued in the middle of its run.
"$suptomo" simulate --views 20 --size 121 --rays 121 --spacing 0.15 --out 'a $can'
{
  head -c 128 'a $can/sinogram.npy' | LC_ALL=C sed 's/(20, 121,), }   /(2, 20, 121,), }/'
  tail -qc +129 'a $can/sinogram.npy' 'a $can/sinogram.npy'
} >'a $can/stack.npy'
stack=(reconstruct 'a $can/stack.npy' --slice all --method paper --epsilon 0 --max-iterations 12000 --checkpoint-every 0.2)
"$suptomo" "${stack[@]}" --out volume --quiet >/dev/null 2>&1 || [[ $? == 3 ]]
read -r _ array _ < <("$suptomo" "${stack[@]}" --out 'the "volume"' --slurm | xargs)
await test -e 'the "volume"/slices/00000/checkpoint.bin'
scontrol requeue "${array}_0"
await queue_is_empty
grep -q 'resuming at' "the \"volume\"/runs/logs/${array}_0.log"
same_images volume 'the "volume"' 3

# A cone beam in slabs, by FDK and by the default method.
"$suptomo" simulate --cone --views 16 --rays 32 --rows 96 --size 32 --slices 96 --source-distance 200 --detector-distance 300 --out 'a "cone"'
for method in 'fbp --memory 0.0809' 'auto --memory 0.083'; do
  read -ra cone <<<"--method $method --write npy,nrrd --quiet"
  rm -rf slabs 'the $labs'
  "$suptomo" reconstruct 'a "cone"/sinogram.npy' "${cone[@]}" --out slabs >/dev/null
  "$suptomo" reconstruct 'a "cone"/sinogram.npy' "${cone[@]}" --out 'the $labs' --slurm --tasks 2
  await queue_is_empty
  same_images slabs 'the $labs' "$(find slabs -name image.npy | wc -l)"
  [[ $(find slabs/slabs -name image.npy | wc -l) -gt 1 ]]
  cmp slabs/image.nrrd 'the $labs/image.nrrd'
done
echo "Slurm gave the same images as local runs"
