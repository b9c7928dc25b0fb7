# A cluster on one host. See docs/kubernetes.md, Compose.
name: mcgrid

x-server: &server
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-mcgrid: &mcgrid
  <<: *server
  build: { context: .., dockerfile: deploy/Dockerfile }
  tmpfs: [/tmp]
  healthcheck:
    test: [CMD, node, -e, "fetch('http://127.0.0.1:7421/readyz').then(({ ok }) => process.exit(ok ? 0 : 1))"]
    interval: 10s
    start_period: 30s

x-environment: &environment
  MCGRID_TOKEN: ${MCGRID_TOKEN:?make one with openssl rand -hex 32}
  MCGRID_NATS: nats://nats:4222
  MCGRID_NATS_USER: mcgrid
  MCGRID_NATS_PASSWORD: ${MCGRID_NATS_PASSWORD:?make one with openssl rand -hex 32}
  MCGRID_METRICS: 0.0.0.0:7421

services:
  nats:
    <<: *server
    image: nats:2.14.0-alpine
    command: [--config, /etc/nats/nats.conf]
    environment:
      # NATS parses a variable's value, and would take a password such as 4e2f for a faulty number.
      QUOTED_PASSWORD: "'${MCGRID_NATS_PASSWORD:?make one with openssl rand -hex 32}'"
    volumes: ["./nats.conf:/etc/nats/nats.conf:ro", "ledger:/data"]

  coordinator:
    <<: *mcgrid
    command: [coordinator]
    environment:
      <<: *environment
      MCGRID_LISTEN: 0.0.0.0:7420
    ports: ["127.0.0.1:7420:7420", "127.0.0.1:7421:7421"]
    depends_on: [nats]

  worker:
    <<: *mcgrid
    command: [worker]
    environment:
      <<: *environment
      MCGRID_COORDINATOR: coordinator:7420
      MCGRID_THREADS: ${MCGRID_THREADS:-}
      MCGRID_ALLOW_CUSTOM_STUDIES: ${MCGRID_ALLOW_CUSTOM_STUDIES:-false}
    # Longer than the worker's drain timeout of 20 s.
    stop_grace_period: 35s
    depends_on: [coordinator]

volumes:
  ledger:
