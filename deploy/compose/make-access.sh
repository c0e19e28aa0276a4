#!/bin/sh
# Makes the certificate and the machines' tokens, unless they are there.
# Usage: make-access.sh FOLDER MONITOR_FOLDER HOST...
# With TANK_HOST, TANK_TOKEN and TANK_CERTIFICATE set, it also tells Prometheus of the tank's gateway.
set -eu
folder=$1 monitor=$2
shift 2
mkdir -p "$monitor"

if [ -n "${TANK_HOST:-}" ] && ! { [ -n "${TANK_TOKEN:-}" ] && [ -f "${TANK_CERTIFICATE:-}" ]; }; then
    echo "TANK_HOST needs TANK_TOKEN, a monitor token of that gateway, and TANK_CERTIFICATE, its certificate's file." >&2
    exit 2
fi

[ -e "$folder/certificate.pem" ] || demihull certificate --data-dir "$folder" "$@"
cp "$folder/certificate.pem" "$monitor/trusted.pem"
if [ -n "${TANK_HOST:-}" ]; then
    cat "$TANK_CERTIFICATE" >>"$monitor/trusted.pem"
    echo "[{\"targets\": [\"$TANK_HOST:17413\"]}]" >"$monitor/tank.json"
else
    echo "[]" >"$monitor/tank.json"
fi
umask 027
echo "${TANK_TOKEN:-}" >"$monitor/tank.token"
for role in service worker monitor; do
    if [ "$role" = monitor ]; then file=$monitor/$role.token; else file=$folder/$role.token; fi
    [ -s "$file" ] || demihull token create --data-dir "$folder" --role "$role" --note deployment >"$file"
done
