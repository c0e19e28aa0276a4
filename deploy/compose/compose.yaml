# See docs/guides/deploying.md. Put PUBLIC_HOST and the three passwords in a file named .env beside this one.
name: demihull

x-access: &access
  DEMIHULL_TLS_CERT: /access/certificate.pem
  DEMIHULL_TLS_KEY: /access/key.pem
  DEMIHULL_TLS_CA: /access/certificate.pem
  DEMIHULL_TOKENS_FILE: /access/tokens.toml
  DEMIHULL_METRICS_ADDRESS: 0.0.0.0:17410
  DEMIHULL_GEOMETRY_ADDRESS: tls://geometry:17400
  DEMIHULL_SOLVER_ADDRESS: tls://solver:17401
  DEMIHULL_ANALYSIS_ADDRESS: tls://analysis:17402

x-service: &service
  <<: *access
  DEMIHULL_TOKEN_FILE: /access/service.token
  DEMIHULL_DATABASE_URL: postgresql://demihull:${POSTGRES_PASSWORD:?}@postgres:5432/demihull

x-demihull: &demihull
  image: demihull
  pull_policy: never
  init: true
  restart: unless-stopped
  stop_grace_period: 15s
  volumes: ["access:/access:ro"]
  depends_on:
    access: { condition: service_completed_successfully }
    postgres: { condition: service_healthy }

services:
  access:
    image: demihull
    build: { context: ../.., dockerfile: deploy/Dockerfile }
    command: [sh, /make-access.sh, /access, /monitor, "${PUBLIC_HOST:?}", geometry, solver, analysis]
    environment:
      DEMIHULL_HOME: /access
      # For Prometheus to scrape the gateway on the tank's computer.
      TANK_HOST: ${TANK_HOST:-}
      TANK_TOKEN: ${TANK_TOKEN:-}
      TANK_CERTIFICATE: /tank.pem
    volumes:
      - access:/access
      - monitor:/monitor
      - ./make-access.sh:/make-access.sh:ro
      - ${TANK_CERTIFICATE:-/dev/null}:/tank.pem:ro

  geometry:
    <<: *demihull
    command: [python, -m, demihull_geometry]
    environment: { <<: *service, DEMIHULL_LISTEN_ADDRESS: "0.0.0.0:17400" }
    ports: ["17400:17400"]

  solver:
    <<: *demihull
    command: [python, -m, demihull_solver]
    environment:
      <<: *service
      DEMIHULL_LISTEN_ADDRESS: 0.0.0.0:17401
      DEMIHULL_BROKER_URL: &broker redis://:${REDIS_PASSWORD:?}@redis:6379/0
      DEMIHULL_KEEP_DAYS: ${KEEP_DAYS:-}
    ports: ["17401:17401"]

  analysis:
    <<: *demihull
    command: [python, -m, demihull_analysis]
    environment: { <<: *service, DEMIHULL_LISTEN_ADDRESS: "0.0.0.0:17402" }
    ports: ["17402:17402"]

  console:
    <<: *demihull
    command: [python, -m, demihull_console]
    environment: { <<: *access, DEMIHULL_LISTEN_ADDRESS: "0.0.0.0:17408" }
    ports: ["17408:17408"]

  workers:
    <<: *demihull
    command: [python, -m, demihull_solver.worker, "2"]
    environment: { <<: *access, DEMIHULL_TOKEN_FILE: /access/worker.token, DEMIHULL_BROKER_URL: *broker }

  redis:
    image: redis:7.2
    # It saves nothing, because the database is the record.
    command: [redis-server, --save, "", --requirepass, "${REDIS_PASSWORD:?}"]
    restart: unless-stopped

  postgres:
    image: postgres:15
    environment: { POSTGRES_USER: demihull, POSTGRES_PASSWORD: "${POSTGRES_PASSWORD:?}" }
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck: { test: [CMD, pg_isready, --host, 127.0.0.1, --username, demihull], interval: 2s, retries: 30 }
    restart: unless-stopped

  prometheus:
    image: prom/prometheus:v2.42.0
    # The group that may read the monitor's token.
    group_add: ["10001"]
    volumes:
      - ./prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ../prometheus/alerts.yml:/etc/prometheus/alerts.yml:ro
      - monitor:/monitor:ro
      - prometheus:/prometheus
    ports: ["127.0.0.1:9090:9090"]
    depends_on:
      access: { condition: service_completed_successfully }
    restart: unless-stopped

  grafana:
    image: grafana/grafana:12.1.0
    environment: { GF_SECURITY_ADMIN_PASSWORD: "${GRAFANA_PASSWORD:?}", PROMETHEUS_URL: "http://prometheus:9090" }
    volumes:
      - ../grafana/provisioning:/etc/grafana/provisioning:ro
      - ../grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    ports: ["127.0.0.1:3000:3000"]
    restart: unless-stopped

volumes: { access: {}, monitor: {}, postgres: {}, prometheus: {}, grafana: {} }
