"""The same work, done by labutil and by each peer. A contestant takes the inputs and returns a job.

A job returns its answer, or (its answer, the seconds that should count) if it can leave its own
set-up out of the time.
"""
