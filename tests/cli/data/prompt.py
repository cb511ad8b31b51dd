import getpass
import sys

getpass.getpass("password: ")  # as ssh and sudo do: on /dev/tty
for _ in sys.stdin:
    print("true", flush=True)
