#!/bin/sh
set -eu

# The app rewrites its own config, which a ConfigMap mount would not allow.
echo "started_at = $(date +%s)" >>"$1"

while redis-cli -h 127.0.0.1 incr heartbeats; do
  sleep 60
done
