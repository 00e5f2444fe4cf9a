# Flexdesk on PostgreSQL and Redis. It needs three secrets in .env, beside this file: see docs/deployment.md.
name: flexdesk

x-flexdesk: &flexdesk
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  env_file: .env # Any of Flexdesk's variables may go there.
  environment:
    DATABASE_URL: postgres://flexdesk:${POSTGRES_PASSWORD:?Set it in deploy/.env}@postgres/flexdesk
    CELERY_BROKER_URL: redis://:${REDIS_PASSWORD:?Set it in deploy/.env}@redis/0
    FLEXDESK_SECRET_KEY: ${FLEXDESK_SECRET_KEY:?Set it in deploy/.env}
  depends_on:
    postgres: {condition: service_healthy}
    redis: {condition: service_healthy}
  restart: unless-stopped
  init: true
  stop_grace_period: 30s
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  web:
    <<: *flexdesk
    command: [web, --host, 0.0.0.0]
    ports: ["127.0.0.1:8000:8000"] # For a TLS proxy on this machine.
    healthcheck:
      test: [CMD, python, -c, "from urllib.request import urlopen; urlopen('http://127.0.0.1:8000/healthz')"]
      interval: 30s
      start_period: 60s
  urgent:
    <<: *flexdesk
    command: [worker, urgent]
  models:
    <<: *flexdesk
    command: [worker, models]
  imports:
    <<: *flexdesk
    command: [worker, imports]
  scheduler:
    <<: *flexdesk
    command: [scheduler]
  relay:
    <<: *flexdesk
    command: [relay]

  postgres:
    image: postgres:15.14-bookworm
    environment:
      POSTGRES_USER: flexdesk
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in deploy/.env}
    volumes: ["postgres:/var/lib/postgresql/data"]
    shm_size: 256mb
    healthcheck:
      # By TCP, since the server that sets up a new database listens only on its socket.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, flexdesk]
      interval: 5s
      start_period: 60s
    restart: unless-stopped

  redis:
    image: redis:7.2.11-alpine
    command:
      - redis-server
      - --appendonly
      - "yes"
      - --maxmemory-policy
      - noeviction
      - --requirepass
      - ${REDIS_PASSWORD:?Set it in deploy/.env}
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?Set it in deploy/.env}
    volumes: ["redis:/data"]
    healthcheck:
      test: [CMD-SHELL, "redis-cli ping | grep -q PONG"]
      interval: 5s
    restart: unless-stopped

volumes:
  postgres:
  redis:
