FROM golang:1.26.8-alpine AS build
WORKDIR /src
COPY . .
ARG VERSION
RUN --mount=type=cache,target=/go/pkg/mod --mount=type=cache,target=/root/.cache/go-build \
    CGO_ENABLED=0 go build -trimpath -ldflags "-X cadre/internal/status.release=$VERSION" -o /cadre ./cmd/cadre

# The official NATS image runs as root. This adds Cadre's configuration and a
# data folder, whose owner a new volume inherits.
FROM nats:2.15.3-alpine AS nats
RUN mkdir -p /data /etc/cadre && chown 10001:10001 /data
COPY --chmod=644 deploy/nats.conf deploy/nats-cluster.conf /etc/cadre/
USER 10001:10001
CMD ["nats-server", "--config", "/etc/cadre/nats.conf", "--store_dir", "/data", "--addr", "0.0.0.0", "--http_port", "8222"]

FROM alpine:3.22.1 AS cadre
RUN mkdir -p /data && chown 10001:10001 /data
COPY --from=build /cadre /usr/local/bin/cadre
USER 10001:10001
ENV CADRE_DATA=/data CADRE_LISTEN=0.0.0.0:8080
VOLUME /data
EXPOSE 8080
ENTRYPOINT ["cadre"]
CMD ["serve"]
