# Sourced by the checks that need running servers. It moves into an empty folder, and stops the
# servers when the check ends. `root` must be the repository.
cargo build --locked
folder=$(mktemp -d)
trap 'kill $(jobs -p) 2>/dev/null; wait; rm -rf "$folder"' EXIT
cd "$folder"

# Starts a subcommand, and sets `url` once it listens. Its log is SUBCOMMAND.log.
start() {
    rm -f listening
    mkfifo listening
    "$root/target/debug/ticklearn" "$@" --listen 127.0.0.1:0 >listening 2>>"$1.log" &
    read -r _ _ url <listening || { cat "$1.log" >&2 && return 1; }
}
