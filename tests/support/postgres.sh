#!/bin/bash
# A throwaway PostgreSQL server on loopback, and on a Unix socket in its folder.
# usage: postgres.sh create FOLDER    starts one in an empty folder, and prints its URL
#        postgres.sh stop FOLDER      stops it as a crash would
#        postgres.sh start FOLDER     starts it again
set -euo pipefail
action=$1 folder=$2
# Debian keeps the server's programs off the PATH.
PATH=$PATH:$(printf '%s\n' /usr/lib/postgresql/*/bin | sort -V | tail -n 1)
cd "$folder"

# PostgreSQL refuses to run as root.
as_owner() {
    if [ "$(id -u)" = 0 ]; then runuser -u postgres -- "$(command -v "$1")" "${@:2}"; else "$@"; fi
}

start() {
    as_owner pg_ctl --silent --pgdata data --log log --timeout 300 --wait start
}

case $action in
create)
    [ "$(id -u)" != 0 ] || chown postgres .
    port=$(python3 -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])')
    as_owner initdb --pgdata data --username test --auth trust --encoding UTF8 --no-locale --no-sync >/dev/null
    as_owner openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=database \
        -addext basicConstraints=CA:FALSE -addext subjectAltName=DNS:database.test \
        -keyout data/server.key -out data/server.crt 2>/dev/null
    printf '%s\n' "port = $port" "listen_addresses = '127.0.0.1'" "unix_socket_directories = '$folder'" \
        "max_connections = 500" "ssl = on" >>data/postgresql.conf
    start
    echo "postgres://test@127.0.0.1:$port/postgres"
    ;;
start) start ;;
stop) as_owner pg_ctl --silent --pgdata data --mode immediate --wait stop ;;
*) echo "unknown action: $action" >&2 && exit 2 ;;
esac
