# Rolandic with PostgreSQL, Redis and a TLS proxy. docs/hosting.md says what goes into .env.

x-service: &service
  restart: unless-stopped
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: json-file
    options: {max-size: 20m, max-file: "10"}

x-rolandic: &rolandic
  <<: *service
  build: .
  env_file: .env
  environment:
    ROLANDIC_URL: https://${ROLANDIC_HOST:?Set ROLANDIC_HOST in .env}
    ROLANDIC_SECRET_KEY: ${ROLANDIC_SECRET_KEY:?Set ROLANDIC_SECRET_KEY in .env}
    ROLANDIC_PROXIES: "*" # only the proxy can reach the web processes
    DATABASE_URL: postgres://rolandic:${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}@postgres/rolandic
    REDIS_URL: redis://:${REDIS_PASSWORD:?Set REDIS_PASSWORD in .env}@redis/0
  volumes: ["data:/data"]
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

x-check: &check
  interval: 60s
  timeout: 30s
  start_period: 60s

services:
  migrate:
    <<: *rolandic
    command: [rolandic, manage, migrate]
    restart: "no"
    depends_on:
      postgres: {condition: service_healthy}

  web:
    <<: *rolandic
    command: [rolandic, web, --host, 0.0.0.0, --processes, "${WEB_PROCESSES:-2}"]
    healthcheck:
      <<: *check
      interval: 10s
      test:
        - CMD
        - python
        - -c
        - from urllib.request import urlopen; urlopen('http://127.0.0.1:8000/healthz?only=web')

  quality:
    <<: *rolandic
    command: [rolandic, worker, --queue, quality]
    cpu_shares: 256 # of the web processes' 1024, when the machine is busy
    healthcheck: {<<: *check, test: [CMD, rolandic, worker, --queue, quality, --check]}

  analysis:
    <<: *rolandic
    command: [rolandic, worker, --queue, analysis]
    cpu_shares: 64
    deploy:
      replicas: ${ANALYSIS_WORKERS:-2}
    healthcheck: {<<: *check, test: [CMD, rolandic, worker, --queue, analysis, --check]}

  figures:
    <<: *rolandic
    command: [rolandic, worker, --queue, figures]
    cpu_shares: 64
    healthcheck: {<<: *check, test: [CMD, rolandic, worker, --queue, figures, --check]}

  sweeper:
    <<: *rolandic
    command: [rolandic, sweeper]
    healthcheck: {<<: *check, test: [CMD, rolandic, sweeper, --check]}

  postgres:
    <<: *service
    image: postgres:15-bookworm
    user: postgres
    # By default, an error's statement and its values, which may be answers, would be logged.
    command:
      - postgres
      - --max_connections=200
      - --log_min_error_statement=panic
      - --log_error_verbosity=terse
    shm_size: 256m
    environment:
      POSTGRES_USER: rolandic
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      <<: *check
      interval: 5s
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, rolandic]

  redis:
    <<: *service
    image: redis:7.2-bookworm
    user: redis
    # It keeps nothing on disk: the sweeper sends again whatever it loses.
    command: [redis-server, --save, "", --requirepass, "${REDIS_PASSWORD:?Set REDIS_PASSWORD in .env}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?Set REDIS_PASSWORD in .env}
    healthcheck: {<<: *check, interval: 5s, test: [CMD-SHELL, "redis-cli ping | grep PONG"]}

  proxy:
    <<: *service
    image: caddy:2
    user: "10002"
    cap_add: [NET_BIND_SERVICE] # the image's binary asks for it
    environment:
      ROLANDIC_HOST: ${ROLANDIC_HOST:?Set ROLANDIC_HOST in .env}
    ports: ["80:80", "443:443"]
    volumes: ["./Caddyfile:/etc/caddy/Caddyfile:ro", "certificates:/data"]
    tmpfs: ["/config:uid=10002"]
    depends_on:
      web: {condition: service_healthy}
      proxy-volume: {condition: service_completed_successfully}
    healthcheck:
      <<: *check
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:2019/config/"]

  # A new volume belongs to root, and the proxy is not root.
  proxy-volume:
    image: caddy:2
    command: [chown, -R, "10002", /data]
    network_mode: none
    volumes: ["certificates:/data"]

volumes:
  data:
  database:
  certificates:
