# PARETOFORGE_API_KEYS=alice:KEY docker compose up --build --scale worker=4
# Any other PARETOFORGE_* setting goes in a file called .env. See docs/operating/operations.md.

x-paretoforge: &paretoforge
  build: .
  init: true
  restart: unless-stopped
  env_file:
    - path: .env
      required: false
  volumes:
    - results:/var/lib/paretoforge
  depends_on:
    redis:
      condition: service_healthy

services:
  api:
    <<: *paretoforge
    command: [paretoforge, api, --host, 0.0.0.0, --port, "8000"]
    environment:
      PARETOFORGE_REDIS_URL: redis://redis:6379/0
      PARETOFORGE_BLOB_URL: ${PARETOFORGE_BLOB_URL:-/var/lib/paretoforge}
      # Without keys the API refuses to start. To require them here would also stop `exec`, `logs` and `down`.
      PARETOFORGE_API_KEYS: ${PARETOFORGE_API_KEYS:-}
    ports:
      - "8000:8000"
    healthcheck:
      test: [CMD, python, -c, "from urllib.request import urlopen; urlopen('http://127.0.0.1:8000/healthz')"]
      interval: 10s
      timeout: 5s
      start_period: 20s

  worker:
    <<: *paretoforge
    command: [paretoforge, worker, --workers, "1"]
    environment:
      PARETOFORGE_REDIS_URL: redis://redis:6379/0
      PARETOFORGE_BLOB_URL: ${PARETOFORGE_BLOB_URL:-/var/lib/paretoforge}
      PARETOFORGE_API_KEYS: ""  # Workers need no keys, so those in .env are kept from them.
    deploy:
      replicas: 2
    stop_grace_period: 30s
    healthcheck:
      test: [CMD, paretoforge, worker, --check]
      interval: 30s
      timeout: 15s
      start_period: 180s

  redis:
    image: redis:7.2-alpine
    command:
      - redis-server
      - --appendonly
      - "yes"
      - --appendfsync
      - ${PARETOFORGE_STORE_FSYNC:-always}
      - --save
      - ""
      - --maxmemory
      - ${PARETOFORGE_STORE_MEMORY_BYTES:-4gb}
      - --maxmemory-policy
      - noeviction
    restart: unless-stopped
    volumes:
      - jobs:/data
    healthcheck:
      test: [CMD, redis-cli, -e, ping]
      interval: 2s
      timeout: 5s
      start_period: 120s

volumes:
  jobs:
  results:
