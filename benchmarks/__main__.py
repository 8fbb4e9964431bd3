import argparse
import importlib
import os
import platform

TOPICS = (
    "analysis",
    "tables",
    "start_up",
    "simulation",
    "records",
    "slider",
    "robustness",
    "sessions",
)

parser = argparse.ArgumentParser(prog="python -m benchmarks")
parser.add_argument("topics", nargs="*", help=f"any of: {', '.join(TOPICS)}; default: all")
topics = parser.parse_args().topics or TOPICS
if unknown := set(topics) - set(TOPICS):
    parser.error(f"unknown topic: {', '.join(unknown)}")
print(f"{os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}")
for topic in topics:
    importlib.import_module(f"benchmarks.{topic}").run()
