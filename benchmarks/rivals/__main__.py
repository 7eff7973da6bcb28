"""Time one contestant on one core, in a process of its own: MODULE NAME INPUTS ROUNDS."""

import importlib
import json
import os
import sys
import time

if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})

import numpy as np

module, name, inputs, rounds = sys.argv[1:]
contestant, began = (
    getattr(importlib.import_module(f"benchmarks.rivals.{module}"), name),
    time.perf_counter(),
)
job = contestant(dict(np.load(inputs)))
job()
first, warm = time.perf_counter() - began, []
for _ in range(int(rounds)):
    began = time.perf_counter()
    result = job()
    answer, took = result if isinstance(result, tuple) else (result, time.perf_counter() - began)
    warm.append(took)
print(json.dumps({"first": first, "warm": min(warm), "answer": np.asarray(answer).tolist()}))
