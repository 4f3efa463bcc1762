"""``python -m tests.benchmarks [GROUP ...]`` prints each row beside its peer, as Markdown."""

import os
import platform
import sys

for setting in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[setting] = "1"

from tests.benchmarks.rows import ALL  # noqa: E402 - numpy reads the settings when imported

groups = {group.__name__: group for group in ALL}
if unknown := set(sys.argv[1:]) - set(groups):
    sys.exit(f"No group {min(unknown)!r}. There are: {', '.join(groups)}.")

print(f"Python {platform.python_version()} on {platform.machine()}, {os.cpu_count()} cores\n")
print("| work / beside | ours | beside | ratio | bar | met | quality |\n" + "|---" * 7 + "|")
missed = 0
for name in sys.argv[1:] or groups:
    for row in groups[name]():
        verdict = {True: "yes", False: "NO", None: "skipped"}[
            None if row.met is None else bool(row.met)
        ]
        verdict = verdict if row.bar or row.met is None else ""
        missed += verdict == "NO"
        cells = row.work, row.ours, row.beside, row.ratio, row.bar, verdict, row.quality
        print(f"| {' | '.join(cells)} |", flush=True)
sys.exit(bool(missed))
