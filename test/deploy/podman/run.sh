#!/bin/sh
# Runs the trials in network, mount and process namespaces of their own, so that no pod reaches or outlives them.
set -eu
cd "$(dirname "$0")/../../.."
PATH="$PATH:/usr/sbin"

skip() {
  echo "Skipped the trial in containers: $1." >&2
  [ "${CI:-}" != true ]
  exit
}

for program in podman runc catatonit ip unshare nsenter helm prometheus; do
  command -v "$program" >/dev/null || skip "$program is not installed"
done
unshare --net --mount true 2>/dev/null || skip "it needs root, to make namespaces"

exec unshare --net --mount --pid --fork --mount-proc --kill-child catatonit -- sh -ec '
  mount -t tmpfs run /run
  mount -t tmpfs shm /dev/shm
  ip link set lo up
  exec node_modules/.bin/vitest run --config test/deploy/podman/vitest.config.js "$@"' sh "$@"
