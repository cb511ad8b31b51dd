ARG BUILD_IMAGE=docker.io/library/rust:1.95-slim-bookworm
ARG RUNTIME_IMAGE=docker.io/library/debian:bookworm-slim

FROM ${BUILD_IMAGE} AS build
WORKDIR /source
COPY . .
RUN cargo build --release --locked --bin ticklearn

FROM ${RUNTIME_IMAGE}
# The certificates are for https callbacks and PostgreSQL over TLS; curl is for the health check.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends ca-certificates curl \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --user-group --no-create-home --home-dir /data --shell /usr/sbin/nologin ticklearn \
    && install -d -o ticklearn -g ticklearn /data
COPY --from=build /source/target/release/ticklearn /usr/local/bin/ticklearn
COPY examples/models /usr/share/ticklearn/models

USER 10001:10001
WORKDIR /data
VOLUME /data
# On this address the service refuses to start without TICKLEARN_API_KEYS.
ENV TICKLEARN_LISTEN=0.0.0.0:8080 \
    TICKLEARN_DATABASE=sqlite:///data/ticklearn.db
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s \
    CMD ["curl", "--fail", "--silent", "--noproxy", "*", "http://127.0.0.1:8080/healthz"]
ENTRYPOINT ["ticklearn"]
CMD ["serve"]
