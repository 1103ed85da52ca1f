# Cadre on NATS and ClickHouse. Make the two secrets once, then start:
#
#   touch .env && chmod 600 .env
#   printf 'NATS_TOKEN=%s\nCLICKHOUSE_PASSWORD=%s\n' $(openssl rand -hex 24) $(openssl rand -hex 24) > .env
#   docker compose up --build
#
# The secrets go into URLs, so keep them to letters and digits.
name: cadre

x-service: &service
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  # By default Docker keeps all output, on the disk that the site's log needs.
  logging: { driver: json-file, options: { max-size: 20m, max-file: "5" } }

x-health: &health
  interval: 5s
  timeout: 3s
  retries: 5
  start_period: 2m

services:
  cadre:
    <<: *service
    build: { context: ., target: cadre }
    user: "10001:10001"
    environment:
      CADRE_URL: ${CADRE_URL:-http://127.0.0.1:8080}
      CADRE_NATS: nats://${NATS_TOKEN:?set it in .env, as docker-compose.yml shows}@nats:4222
      CADRE_NATS_MONITOR: http://nats:8222
      CADRE_CLICKHOUSE: clickhouse://cadre:${CLICKHOUSE_PASSWORD:?set it in .env, as docker-compose.yml shows}@clickhouse:9000/cadre
      CADRE_TRUSTED_PROXIES: ${CADRE_TRUSTED_PROXIES:-}
    ulimits:
      nofile: 65536
    stop_grace_period: 30s
    ports:
      - ${CADRE_PUBLISH:-127.0.0.1:8080}:8080
    volumes:
      - cadre:/data
    depends_on:
      nats: { condition: service_healthy }
      clickhouse: { condition: service_healthy }
    healthcheck:
      <<: *health
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8080/readyz"]

  nats:
    <<: *service
    build: { context: ., target: nats }
    user: "10001:10001"
    environment:
      # NATS parses the value, so it needs the inner quotes.
      NATS_TOKEN: '"${NATS_TOKEN:?set it in .env, as docker-compose.yml shows}"'
    volumes:
      - nats:/data
    healthcheck:
      <<: *health
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8222/healthz"]

  clickhouse:
    <<: *service
    image: clickhouse/clickhouse-server:26.7.2
    user: "101:101"
    environment:
      CLICKHOUSE_USER: cadre
      CLICKHOUSE_PASSWORD: ${CLICKHOUSE_PASSWORD:?set it in .env, as docker-compose.yml shows}
    ulimits:
      nofile: 262144
    volumes:
      - clickhouse:/var/lib/clickhouse
    healthcheck:
      <<: *health
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8123/ping"]

volumes:
  cadre:
  nats:
  clickhouse:
