import subprocess
import sys

subprocess.Popen(["sleep", "30"])  # a helper that inherits stdout, such as the server under test
sys.stdin.readline()
sys.exit(3)
