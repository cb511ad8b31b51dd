import subprocess
import sys

subprocess.Popen(["sleep", "30"])
sys.stdin.readline()
print("true")
