"""All 22 days of mmash, from beats to episodes, without the cache. The budget: 60 s and 1.5 GB."""

import os
import resource
import time

from stresskit.papers.sarker2016 import cohorts

os.environ["STRESSKIT_NO_CACHE"] = "1"
began = time.perf_counter()
lines = cohorts.timelines("mmash")
episodes = sum(len(line.episodes.table) for line in lines)
seconds = time.perf_counter() - began
peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
print(f"{len(lines)} days, {episodes} episodes: {seconds:.1f} s, {peak_gb:.2f} GB")
raise SystemExit(seconds > 60 or peak_gb > 1.5)
