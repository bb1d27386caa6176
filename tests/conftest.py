import os

from hypothesis import HealthCheck, settings

# As the tools do, and before numpy is loaded: threaded BLAS crawls when tests share the cores.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
