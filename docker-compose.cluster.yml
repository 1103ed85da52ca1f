# Three Cadre nodes on three NATS servers and one ClickHouse, behind nginx with TLS.
# Make the secrets once, name your address and certificate, then start:
#
#   touch .env && chmod 600 .env
#   for name in NATS_TOKEN NATS_ROUTE_PASSWORD CLICKHOUSE_PASSWORD; do echo "$name=$(openssl rand -hex 24)"; done > .env
#   printf 'CADRE_URL=https://forum.example.org\nTLS_CERTIFICATE=/path/to/fullchain.pem\nTLS_KEY=/path/to/key.pem\n' >> .env
#   docker compose -f docker-compose.cluster.yml up --build
#
# The secrets go into URLs, so keep them to letters and digits. User 101 must be able to read the key.
name: cadre-cluster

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

x-cadre: &cadre
  <<: *service
  build: { context: ., target: cadre }
  user: "10001:10001"
  environment:
    CADRE_URL: ${CADRE_URL:?set it in .env, as docker-compose.cluster.yml shows}
    CADRE_NATS: nats://nats-1:4222,nats://nats-2:4222,nats://nats-3:4222
    CADRE_NATS_TOKEN: ${NATS_TOKEN:?set it in .env, as docker-compose.cluster.yml shows}
    CADRE_NATS_MONITOR: http://nats-1:8222,http://nats-2:8222,http://nats-3:8222
    CADRE_REPLICAS: "3"
    CADRE_CLICKHOUSE: clickhouse://cadre:${CLICKHOUSE_PASSWORD:?set it in .env, as docker-compose.cluster.yml shows}@clickhouse:9000/cadre
    CADRE_TRUSTED_PROXIES: 172.28.77.10
  ulimits:
    nofile: 65536
  stop_grace_period: 30s
  depends_on:
    nats-1: { condition: service_healthy }
    nats-2: { condition: service_healthy }
    nats-3: { condition: service_healthy }
    clickhouse: { condition: service_healthy }
  healthcheck:
    <<: *health
    test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8080/readyz"]

x-nats: &nats
  <<: *service
  build: { context: ., target: nats }
  user: "10001:10001"
  entrypoint: [nats-server, --config, /etc/cadre/nats-cluster.conf, --store_dir, /data, --addr, 0.0.0.0, --http_port, "8222"]
  environment:
    # NATS parses the values, so they need the inner quotes.
    NATS_TOKEN: '"${NATS_TOKEN}"'
    NATS_ROUTE_PASSWORD: '"${NATS_ROUTE_PASSWORD:?set it in .env, as docker-compose.cluster.yml shows}"'
    NATS_ROUTE_LISTEN: '"0.0.0.0:6222"'
    NATS_ROUTES: >-
      ["nats://cadre:${NATS_ROUTE_PASSWORD}@nats-1:6222", "nats://cadre:${NATS_ROUTE_PASSWORD}@nats-2:6222",
      "nats://cadre:${NATS_ROUTE_PASSWORD}@nats-3:6222"]
  healthcheck:
    <<: *health
    test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8222/healthz"]

services:
  nginx:
    <<: *service
    image: nginx:1.28.0-alpine
    user: "101:101"
    entrypoint: [nginx, -e, stderr, -p, /tmp, -c, /etc/nginx/standalone.conf, -g, "daemon off;"]
    ulimits:
      nofile: 65536
    ports:
      - ${CADRE_PUBLISH:-443}:8443
    configs:
      - { source: standalone, target: /etc/nginx/standalone.conf }
      - { source: site, target: /etc/nginx/cadre/site.conf }
      - { source: listen, target: /etc/nginx/cadre/listen.conf }
      - { source: nodes, target: /etc/nginx/cadre/nodes.conf }
    secrets: [certificate, key]
    networks: { default: { ipv4_address: 172.28.77.10 } }
    depends_on: [cadre-1, cadre-2, cadre-3]
    healthcheck:
      <<: *health
      test: [CMD, curl, -fsk, -o, /dev/null, "https://127.0.0.1:8443/readyz"]

  # The addresses are fixed, since nginx would not notice that a name has moved.
  cadre-1:
    <<: *cadre
    volumes: ["cadre-1:/data"]
    networks: { default: { ipv4_address: 172.28.77.11 } }
  cadre-2:
    <<: *cadre
    volumes: ["cadre-2:/data"]
    networks: { default: { ipv4_address: 172.28.77.12 } }
  cadre-3:
    <<: *cadre
    volumes: ["cadre-3:/data"]
    networks: { default: { ipv4_address: 172.28.77.13 } }

  nats-1:
    <<: *nats
    command: [--name, nats-1]
    volumes: ["nats-1:/data"]
  nats-2:
    <<: *nats
    command: [--name, nats-2]
    volumes: ["nats-2:/data"]
  nats-3:
    <<: *nats
    command: [--name, nats-3]
    volumes: ["nats-3:/data"]

  clickhouse:
    <<: *service
    image: clickhouse/clickhouse-server:26.7.2
    user: "101:101"
    environment:
      CLICKHOUSE_USER: cadre
      CLICKHOUSE_PASSWORD: ${CLICKHOUSE_PASSWORD}
    ulimits:
      nofile: 262144
    volumes: ["clickhouse:/var/lib/clickhouse"]
    healthcheck:
      <<: *health
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8123/ping"]

configs:
  standalone: { file: deploy/nginx/standalone.conf }
  site: { file: deploy/nginx/site.conf }
  listen:
    content: |
      listen 8443 ssl;
      http2 on;
      ssl_certificate /run/secrets/certificate;
      ssl_certificate_key /run/secrets/key;
      access_log /dev/stdout cadre;
      error_log stderr crit;
  nodes:
    content: |
      server 172.28.77.11:8080 fail_timeout=3s;
      server 172.28.77.12:8080 fail_timeout=3s;
      server 172.28.77.13:8080 fail_timeout=3s;

secrets:
  certificate:
    file: ${TLS_CERTIFICATE:?set it in .env, as docker-compose.cluster.yml shows}
  key:
    file: ${TLS_KEY:?set it in .env, as docker-compose.cluster.yml shows}

networks:
  default:
    ipam:
      config:
        - { subnet: 172.28.77.0/24, ip_range: 172.28.77.128/25 }

volumes:
  cadre-1:
  cadre-2:
  cadre-3:
  nats-1:
  nats-2:
  nats-3:
  clickhouse:
