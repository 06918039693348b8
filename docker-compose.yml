# docs/operations.md says how to use this.
name: cohortcast

x-cohortcast: &cohortcast
  build: .
  init: true
  environment:
    COHORTCAST_DATABASE_URL: postgresql://cohortcast@postgres:5432/cohortcast
    COHORTCAST_BROKER_URL: redis://redis:6379/0
    # Apart from the URL, so that it may hold any character.
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in the environment or in .env}

x-long-lived: &long-lived
  restart: unless-stopped
  stop_grace_period: 30s
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

services:
  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: cohortcast
      POSTGRES_DB: cohortcast
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in the environment or in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, since the image first starts a server that listens on its socket only.
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, cohortcast]
      interval: 5s
      retries: 12

  redis:
    image: redis:7
    restart: unless-stopped
    # It keeps nothing on disk: the database knows all that it holds.
    command: [redis-server, --port, "6379", --save, "", --appendonly, "no"]
    healthcheck:
      test: [CMD, redis-cli, -p, "6379", ping]
      interval: 5s
      retries: 12

  migrate:
    <<: *cohortcast
    command: [cohortcast, migrate]
    depends_on:
      postgres: {condition: service_healthy}

  api:
    <<: [*cohortcast, *long-lived]
    command: [cohortcast, api, --host, 0.0.0.0, --port, "8000"]
    ports:
      - ${COHORTCAST_PUBLISH:-127.0.0.1:8000}:8000
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import httpx; httpx.get("http://127.0.0.1:8000/healthz", trust_env=False).raise_for_status()
      interval: 10s
      start_period: 30s

  worker:
    <<: [*cohortcast, *long-lived]
    command: [cohortcast, worker, --concurrency, "1"]
    deploy:
      replicas: 2
    healthcheck:
      test: [CMD, cohortcast, worker, --check]
      interval: 30s
      timeout: 20s
      start_period: 30s

volumes:
  postgres:
