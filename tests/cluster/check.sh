#!/usr/bin/env bash
# Run a small study on a real one-node Slurm, and compare its tables with a local run's.
# This installs Debian packages and needs root, so it is for disposable machines. Run it as `make test-cluster`.
set -euo pipefail
conf=/etc/slurm/slurm.conf

fail() { echo "error: $*" >&2; exit 1; }
((EUID == 0)) || fail "this test installs and starts Slurm, and needs root on a disposable machine."
# Jobs lose SLURM_CONF, so ours has to be in the default place.
[[ ! -e $conf && ! -L $conf && -z ${SLURM_CONF:-} ]] || fail "this machine has a Slurm config, which is left as it is."
host=$(hostname --short)
# Slurm listens on the address of the host's name.
[[ $(getent ahostsv4 "$host") == 127.* ]] || fail "$host must stand for a loopback address in /etc/hosts."

scratch=$(mktemp -d)
chmod 755 "$scratch" # munged wants the way to its socket open to all
daemons=()
created=()
clean_up() {
    local status=$?
    if ((${#daemons[@]} == 3)); then
        scancel --user=root || true
        for _ in {1..20}; do [[ -n $(squeue --noheader 2>/dev/null) ]] && sleep 1 || break; done
    fi
    for ((i = ${#daemons[@]} - 1; i >= 0; i--)); do
        kill "${daemons[i]}" 2>/dev/null && wait "${daemons[i]}" || true
    done
    rm -f "${created[@]}"
    if ((status == 0)); then rm -rf "$scratch"; else echo "The test failed. Its logs are in $scratch." >&2; fi
}
trap clean_up EXIT

if ! { command -v slurmctld && command -v slurmd && command -v sbatch && command -v munged; } >/dev/null; then
    # Debian would otherwise start the packages' own services, which we would not stop.
    if [[ ! -e /usr/sbin/policy-rc.d ]]; then
        created+=(/usr/sbin/policy-rc.d)
        printf '#!/bin/sh\nexit 101\n' >/usr/sbin/policy-rc.d
        chmod +x /usr/sbin/policy-rc.d
    fi
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes --no-install-recommends \
        slurmctld slurmd slurm-client munge >/dev/null
fi

mkdir "$scratch"/{state,spool,munge,study}
created+=("$conf")
cat >"$conf" <<CONF
ClusterName=anchorrep
SlurmctldHost=$host(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$scratch/munge/socket
SlurmUser=root
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool
SlurmctldPidFile=$scratch/slurmctld.pid
SlurmdPidFile=$scratch/slurmd.pid
JobCompType=jobcomp/filetxt
JobCompLoc=$scratch/jobs.txt
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
# A job that uses more memory than it asked for is killed, as on a real cluster.
JobAcctGatherType=jobacct_gather/linux
JobAcctGatherFrequency=1
JobAcctGatherParams=OverMemoryKill
# Without accounting, a job's state is known only while the controller remembers it.
MinJobAge=3600
NodeName=$host NodeAddr=127.0.0.1 CPUs=$(nproc) RealMemory=$(awk '/MemTotal/ {print int($2 / 1100)}' /proc/meminfo)
PartitionName=test Nodes=ALL Default=YES MaxTime=INFINITE State=UP
CONF

(umask 077 && head -c 128 /dev/urandom >"$scratch/munge/key")
munged --foreground --key-file="$scratch/munge/key" --socket="$scratch/munge/socket" \
    --pid-file="$scratch/munge/pid" --seed-file="$scratch/munge/seed" >"$scratch/munged.log" 2>&1 &
daemons+=($!)
for _ in {1..50}; do [[ -S $scratch/munge/socket ]] && break || sleep 0.2; done
slurmctld -D >"$scratch/slurmctld.log" 2>&1 &
daemons+=($!)
slurmd -D >"$scratch/slurmd.log" 2>&1 &
daemons+=($!)
idle() { [[ $(sinfo --noheader --format=%t 2>/dev/null) == idle ]]; }
for _ in {1..60}; do idle && break || sleep 1; done
idle || fail "Slurm did not start."

cd "$scratch/study"
anchorrep simulate . --tissues 2 --samples 80 --genes 120 --anchors 4
echo "targets_per_job: 60" >>config.yaml
quickly=(--slurm-init-seconds-before-status-checks 2 --seconds-between-status-checks 2)

echo "== a job that Slurm refuses"
anchorrep run config.yaml --slurm -- "${quickly[@]}" --retries 0 --default-resources slurm_partition=none \
    2>refused.log && fail "a run on an unknown partition succeeded."
sed -n '/^error: /,$p' refused.log | grep -i "invalid partition" || fail "the last message does not say why."

echo "== SIGTERM while jobs are in the queue"
scontrol update PartitionName=test State=DOWN
anchorrep run config.yaml --slurm -- "${quickly[@]}" 2>stopped.log &
run=$!
for _ in {1..300}; do [[ $(grep -c "has been submitted" stopped.log) == 2 ]] && break || sleep 1; done
kill $run
wait $run && status=0 || status=$?
[[ $status == 143 && -z $(squeue --noheader) ]] || fail "it ended with $status, and left: $(squeue --noheader)"
scontrol update PartitionName=test State=UP
cancelled=$(wc -l <"$scratch/jobs.txt")

echo "== a whole run, whose fit jobs have to compile the solver within their memory"
unset NUMBA_CACHE_DIR
export XDG_CACHE_HOME=$scratch/cache
anchorrep run config.yaml --slurm
[[ -d $scratch/cache/anchorrep ]] || fail "the jobs found a compiled solver elsewhere."
anchorrep run config.yaml -- --config results=local --quiet >local.log 2>&1

diff --recursive --exclude='*.xlsx' local/tables results/tables
# Every job has a log. The survey and the planning are no cluster jobs, and none may have needed a retry.
expected=$(find results/logs -name '*.log' ! -name survey.log ! -name 'plan*.log' | wc -l)
tail -n +$((cancelled + 1)) "$scratch/jobs.txt" | tee jobs.txt
[[ $(grep -c JobState=COMPLETED jobs.txt) == "$expected" && $(wc -l <jobs.txt) == "$expected" ]] ||
    fail "expected $expected Slurm jobs, all completed."
echo "$expected jobs ran on Slurm, and their tables equal the local run's."
