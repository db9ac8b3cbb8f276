# One dealer on SQLite:        docker compose up -d
# Two replicas on PostgreSQL:  docker compose --profile replicas up -d balancer
#
# They are separate dealers, with their own keys and ports. See docs/install.md.
# `down --volumes` destroys their keys and databases.

x-latinkey: &latinkey
  build:
    context: .
    dockerfile: packaging/Dockerfile
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  ulimits:
    core: 0
    memlock: 2097152
  restart: unless-stopped
  stop_grace_period: 30s

x-replica: &replica
  <<: *latinkey
  profiles: [replicas]
  environment:
    LATINKEYD_URL: https://${LATINKEY_HOST:-127.0.0.1}:${LATINKEY_REPLICAS_PORT:-7444}
    LATINKEYD_DATABASE_FILE: /var/lib/latinkey-database/url
  volumes:
    - replica-keys:/var/lib/latinkey
    - database-password:/var/lib/latinkey-database:ro
  networks: [default, database]
  depends_on:
    postgres:
      condition: service_healthy

services:
  dealer:
    <<: *latinkey
    environment:
      LATINKEYD_URL: https://${LATINKEY_HOST:-127.0.0.1}:${LATINKEY_PORT:-7443}
    ports:
      - ${LATINKEY_BIND:-127.0.0.1}:${LATINKEY_PORT:-7443}:7443
    volumes:
      - state:/var/lib/latinkey

  replica-1: *replica
  replica-2: *replica

  balancer:
    image: haproxy:2.6
    profiles: [replicas]
    command: [haproxy, -W, -db, -f, /usr/local/etc/haproxy/haproxy.cfg]
    ports:
      - ${LATINKEY_BIND:-127.0.0.1}:${LATINKEY_REPLICAS_PORT:-7444}:7443
    volumes:
      - ./config/haproxy.cfg:/usr/local/etc/haproxy/haproxy.cfg:ro
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped
    depends_on:
      replica-1:
        condition: service_healthy
      replica-2:
        condition: service_healthy

  postgres:
    image: postgres:15
    profiles: [replicas]
    environment:
      POSTGRES_USER: latinkey
      POSTGRES_DB: latinkey
      POSTGRES_INITDB_ARGS: --encoding=UTF8
      POSTGRES_PASSWORD_FILE: /var/lib/latinkey-database/password
    volumes:
      - database:/var/lib/postgresql/data
      - database-password:/var/lib/latinkey-database:ro
    networks: [database]
    healthcheck:
      # Over TCP, since the image first runs a server on its socket alone, to set the database up.
      test: [CMD, pg_isready, --host=postgres, --username=latinkey]
      interval: 3s
      retries: 20
    restart: unless-stopped
    depends_on:
      password:
        condition: service_completed_successfully

  # Draws the database's password, once.
  password:
    <<: *latinkey
    profiles: [replicas]
    entrypoint:
      - sh
      - -euc
      - |
        cd /var/lib/latinkey-database
        [ ! -s url ] || exit 0
        umask 077
        od -An -vN32 -tx1 /dev/urandom | tr -d ' \n' >password
        echo "postgresql://latinkey:$$(cat password)@postgres/latinkey" >url
        sync password url .
    volumes:
      - database-password:/var/lib/latinkey-database
    network_mode: none
    healthcheck:
      disable: true
    restart: "no"

networks:
  database:
    internal: true

volumes:
  state:
  replica-keys:
  database:
  database-password:
