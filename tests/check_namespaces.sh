#!/bin/bash
# The "Several machines" recipe of nbs/tutorials/cluster.ipynb, on one Linux machine.
# The scheduler, two workers and the client each get a network namespace with no way out.
# The table reaches the client through a pipe, so no worker can have read it from a file.
# Needs root, iproute2 and openssl, and depthnb's environment on PATH.
set -euo pipefail
prefix=depthnb-$$ work=$(mktemp -d) address=tls://10.77.0.1:8786
hosts=() started=()
cleanup() {
  kill "${started[@]}" 2>/dev/null || true
  wait
  for host in "${hosts[@]}"; do ip netns delete "$prefix-$host"; done
  rm -r "$work"
}
trap cleanup EXIT
cd "$work"

for host in 1 2 3 4; do
  ip netns add "$prefix-$host"
  hosts+=("$host")
  ip -n "$prefix-$host" link set lo up
  if [ "$host" = 1 ]; then
    ip -n "$prefix-1" link add eth0 type bridge
  else
    ip -n "$prefix-1" link add "port$host" type veth peer name eth0 netns "$prefix-$host"
    ip -n "$prefix-1" link set "port$host" master eth0 up
  fi
  ip -n "$prefix-$host" address add "10.77.0.$host/24" dev eth0
  ip -n "$prefix-$host" link set eth0 up
done

openssl req -x509 -newkey rsa:3072 -nodes -days 90 -subj /CN=dask -keyout key.pem -out cert.pem 2>/dev/null
pair="{cert: $work/cert.pem, key: $work/key.pem}"
echo "distributed: {comm: {require-encryption: true,
  tls: {ca-file: $work/cert.pem, scheduler: $pair, worker: $pair, client: $pair}}}" > tls.yaml
export DASK_CONFIG=$work/tls.yaml

ip netns exec "$prefix-1" dask scheduler --host $address --dashboard-address 127.0.0.1:8787 2>scheduler.log &
started+=($!)
for host in 2 3; do
  ip netns exec "$prefix-$host" dask worker $address --host "10.77.0.$host" --nthreads 1 --nworkers 1 \
    --dashboard-address 127.0.0.1:0 2>"worker$host.log" &
  started+=($!)
done
client() { ip netns exec "$prefix-4" "$@"; }
client python -c "import distributed as d; d.Client('$address', timeout=90).wait_for_workers(2, 90)" ||
  { tail ./*.log; exit 1; }

table=$(python -c "
from sklearn.datasets import make_blobs
for x, y in make_blobs(5000, centers=5, random_state=0)[0]: print(x, y, sep=',')")
for command in "cluster -" "sweep - --grid n_neighbors=15,25,35 delta=0.3,0.6"; do
  # The fifth column of a sweep is its seconds.
  [[ $command = sweep* ]] && fields=1-4,6- || fields=1-
  here=$(python -m depthnb $command <<<"$table" | cut -d, -f$fields)
  there=$(client python -m depthnb $command --scheduler $address <<<"$table" | cut -d, -f$fields)
  [ "$here" = "$there" ] || { echo "depthnb $command differs on the cluster"; exit 1; }
  echo "ok: depthnb $command"
done
client python -c "
import distributed
done = distributed.Client('$address').run(lambda dask_worker: dask_worker.state.executed_count)
print('tasks run:', done)
assert len(done) == 2 and all(done.values())"
