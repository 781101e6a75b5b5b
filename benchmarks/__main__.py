"""Speed against each peer, in the same run: python -m benchmarks [TEXT]. Needs the bench extra."""

import os
import platform
import sys

from benchmarks import speed

if __name__ == "__main__":
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| work | bnrel | peer | ratio | target | |\n|---|---|---|---|---|---|")
    speed.warm_up()
    for measure in speed.MEASURES:
        if "".join(sys.argv[1:]) in measure.__name__:
            for work, ours, peer, ratio, target in measure():
                times, verdict = f"{ratio:,.{0 if ratio > 20 else 1}f}", "met" if ratio >= target else "**missed**"
                print(
                    f"| {work} | {ours} | {peer} | {times} | {target:,} | {verdict} |",
                    flush=True,
                )
