# From the project's root: docker build -f cluster/Dockerfile -t knapsack-pipeline .
FROM python:3.12-slim

# The health probes of older KubeRay operators use wget.
RUN apt-get update && apt-get install -y --no-install-recommends wget && rm -rf /var/lib/apt/lists/*
COPY pyproject.toml setup.py constraints.txt README.md LICENSE _knapsack_launcher.py /src/
COPY solvers /src/solvers
COPY pipeline /src/pipeline
COPY datasets /src/datasets
RUN pip install --no-cache-dir -c /src/constraints.txt '/src[cluster,s3]' && useradd --create-home knapsack

USER knapsack
WORKDIR /home/knapsack
# Without this file a Ray head asks the cloud metadata address where it is.
RUN echo '{}' > ray_bootstrap_config.yaml
# The code is for the processor of the machine that builds the image. On another kind, solvers compile on first use.
RUN pipeline compile
ENV RAY_USAGE_STATS_ENABLED=0 \
    RAY_USAGE_STATS_REPORT_URL=http://127.0.0.1:9 \
    RAY_grpc_client_keepalive_time_ms=10000 \
    RAY_grpc_client_keepalive_timeout_ms=20000
