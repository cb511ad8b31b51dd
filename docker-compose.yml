# The service on SQLite with an example adapter, which sessions reach as http://adapter:9000/:
#
#   export TICKLEARN_API_KEY=$(openssl rand -hex 16)
#   docker compose up --build                       # http://127.0.0.1:8080/
#
# Also two replicas that share a PostgreSQL database:
#
#   docker compose --profile replicas up --build    # http://127.0.0.1:8081/ and :8082

x-ticklearn: &ticklearn
  build: .
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-settings: &settings
  TICKLEARN_API_KEYS: "default:${TICKLEARN_API_KEY:?set it to a key of your choice}"
  TICKLEARN_ALLOW_CALLBACK: "adapter:9000"

x-replica: &replica
  <<: *ticklearn
  profiles: [replicas]
  environment:
    <<: *settings
    TICKLEARN_DATABASE: "postgres://ticklearn@postgres/ticklearn"
    # Apart from the URL, where a character such as / would have to be percent-encoded.
    PGPASSWORD: "${POSTGRES_PASSWORD:-ticklearn}"
  networks: [default, database]
  depends_on:
    postgres:
      condition: service_healthy

services:
  ticklearn:
    <<: *ticklearn
    environment: *settings
    ports: ["127.0.0.1:8080:8080"]
    volumes: ["sqlite:/data"]

  adapter:
    <<: *ticklearn
    command: [adapter, --model, /usr/share/ticklearn/models/watchdog.json, --listen, "0.0.0.0:9000"]
    healthcheck:
      test: [CMD, curl, --fail, --silent, --noproxy, "*", "http://127.0.0.1:9000/healthz"]

  replica-1:
    <<: *replica
    ports: ["127.0.0.1:8081:8080"]

  replica-2:
    <<: *replica
    ports: ["127.0.0.1:8082:8080"]

  postgres:
    image: docker.io/library/postgres:17
    profiles: [replicas]
    restart: unless-stopped
    environment:
      POSTGRES_USER: ticklearn
      POSTGRES_PASSWORD: "${POSTGRES_PASSWORD:-ticklearn}"
    networks: [database]
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, because the temporary server that first sets the database up answers on the socket.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, ticklearn]
      interval: 2s
      retries: 30

networks:
  database:
    internal: true

volumes:
  sqlite:
  postgres:
