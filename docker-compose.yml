# Sparring for a lab, on one host. docs/deployment.md has the steps; infra/docker/env.example lists the settings.

x-environment: &environment
  DATABASE_URL: postgresql://sparring:${POSTGRES_PASSWORD:?Set it in .env, as infra/docker/env.example shows}@postgres:5432/sparring
  SPARRING_SECRET: ${SPARRING_SECRET:?Set it in .env, as infra/docker/env.example shows}
  SPARRING_DATA_DIR: /data
  # An entry with no value is passed on only if it is set.
  SPARRING_LOG_LEVEL:
  SPARRING_METHODS:
  HF_TOKEN:

x-service: &service
  build:
    context: .
    dockerfile: infra/docker/Dockerfile
    target: app
  user: node
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  volumes:
    - data:/data
  depends_on:
    migrate:
      condition: service_completed_successfully

x-health: &health
  interval: 10s
  timeout: 10s
  retries: 5
  start_period: 60s

x-trainer: &trainer
  <<: *service
  build:
    context: .
    dockerfile: infra/docker/Dockerfile
    target: trainer
  command: [trainer, --host, 0.0.0.0, --port, "8000", --advertise, "http://trainer:8000"]
  environment:
    <<: *environment
    SPARRING_MODEL:
    SPARRING_EMBEDDING_MODEL:
    SPARRING_SEARCH_MODEL:
    SPARRING_RERANK_MODEL:
    SPARRING_ENTAILMENT_MODEL:
    SPARRING_TRAINER_DEVICE:
    SPARRING_TRAINER_DTYPE:
    SPARRING_TRAINER_THREADS:
    SPARRING_TRAINER_MAX_CONTEXT_LENGTH:
    SPARRING_TRAINER_PACK_TOKENS:
    SPARRING_TRAINER_KV_CACHE_MB:
    SPARRING_TRAINER_KEEP_SNAPSHOTS:
    SPARRING_TRAINER_KEEP_FULL_SNAPSHOTS:
    SPARRING_TRAINER_SESSION_TIMEOUT:
    HF_ENDPOINT:
  networks:
    default:
      aliases: [trainer]
  healthcheck:
    <<: *health
    test: [CMD, curl, -fsS, "http://127.0.0.1:8000/api/v1/healthz"]
    # The first start installs PyTorch and fetches the starter model.
    start_period: 30m

services:
  postgres:
    image: postgres:18-bookworm
    user: postgres
    restart: unless-stopped
    command: [postgres, -c, max_connections=300, -c, max_wal_size=2GB, -c, jit=off]
    shm_size: 256mb
    environment:
      POSTGRES_USER: sparring
      POSTGRES_DB: sparring
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env, as infra/docker/env.example shows}
    volumes:
      - postgres:/var/lib/postgresql
    healthcheck:
      <<: *health
      # Over TCP, since the server that sets the database up listens on its socket alone.
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, sparring]

  # It only wakes workers, so it keeps nothing on disk.
  redis:
    image: redis:7.4-bookworm
    user: redis
    restart: unless-stopped
    command:
      - redis-server
      - --save
      - ""
      - --maxmemory-policy
      - noeviction
      - --requirepass
      - ${REDIS_PASSWORD:?Set it in .env, as infra/docker/env.example shows}
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?Set it in .env, as infra/docker/env.example shows}
    healthcheck:
      <<: *health
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]

  migrate:
    <<: *service
    command: [migrate]
    restart: "no"
    environment:
      <<: *environment
      SPARRING_OLD_SECRET:
    depends_on:
      postgres:
        condition: service_healthy

  web:
    <<: *service
    command: [web, --host, 0.0.0.0, --port, "3000"]
    environment:
      <<: *environment
      SPARRING_PUBLIC_URL:
      SPARRING_PROXY_HOPS:
      HF_ENDPOINT:
    ports:
      - ${SPARRING_BIND:-127.0.0.1:3000}:3000
    healthcheck:
      <<: *health
      test: [CMD, curl, -fsS, "http://127.0.0.1:3000/healthz"]

  worker:
    <<: *service
    command: [worker, --health-port, "9464", --drain-seconds, "60"]
    stop_grace_period: 75s
    environment:
      <<: *environment
      REDIS_URL: redis://:${REDIS_PASSWORD:?Set it in .env, as infra/docker/env.example shows}@redis:6379
      SPARRING_WORKER_CONCURRENCY:
      HF_ENDPOINT:
    deploy:
      replicas: ${SPARRING_WORKERS:-2}
    depends_on:
      migrate:
        condition: service_completed_successfully
      redis:
        condition: service_healthy
    healthcheck:
      <<: *health
      test: [CMD, curl, -fsS, "http://127.0.0.1:9464/healthz"]

  # Start one of these two at most. Each keeps its own build of PyTorch.
  trainer-cpu:
    <<: *trainer
    profiles: [cpu]
    volumes:
      - data:/data
      - trainer-cpu:/home/node/.cache

  trainer-gpu:
    <<: *trainer
    profiles: [gpu]
    volumes:
      - data:/data
      - trainer-gpu:/home/node/.cache
    deploy:
      resources:
        reservations:
          devices:
            - driver: nvidia
              count: 1
              # `utility` brings nvidia-smi, by which the first start chooses the CUDA build of PyTorch.
              capabilities: [gpu, compute, utility]

volumes:
  postgres:
  # The trainer's checkpoints, uploads and search indexes.
  data:
  trainer-cpu:
  trainer-gpu:
