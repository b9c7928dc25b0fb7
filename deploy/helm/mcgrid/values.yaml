# docs/kubernetes.md explains how to deploy, size, secure, monitor and upgrade.

image:
  # Required: where you pushed the image that deploy/Dockerfile builds.
  repository: ""
  # By default, the chart's appVersion.
  tag: ""
  pullPolicy: IfNotPresent
  # Names of Secrets.
  pullSecrets: []

# A Secret with the keys `token` and, for the bundled NATS, `nats-password` (letters and digits only).
# Without one the chart makes its own. Set it if you apply the output of `helm template`, as Argo CD does.
existingSecret: ""

# TLS for gRPC. Each Secret has the keys tls.crt, tls.key and ca.crt.
tls:
  # The coordinator's certificate.
  secretName: ""
  # The workers' certificate. With it, every caller must show one.
  clientSecretName: ""

clusterDomain: cluster.local
logLevel: info

# For every pod. On OpenShift, set the three ids to null.
podSecurityContext:
  runAsNonRoot: true
  runAsUser: 1000
  runAsGroup: 1000
  fsGroup: 1000
  fsGroupChangePolicy: OnRootMismatch
  seccompProfile: { type: RuntimeDefault }

coordinator:
  # One is in charge, and any others stand by.
  replicas: 1
  # More flags of `mcgrid coordinator`. They win over what the chart sets.
  extraArgs: []
  service:
    type: ClusterIP
    # For a LoadBalancer or a NodePort. By default it is Local if the network policy is on, which needs the callers' addresses.
    externalTrafficPolicy: ""
    annotations: {}
  resources:
    requests: { cpu: 500m, memory: 1Gi }
    limits: { memory: 2Gi }
  podAnnotations: {}
  priorityClassName: ""
  nodeSelector: {}
  affinity: {}
  # Kubernetes would wait five minutes before it replaced the coordinator of a lost node.
  tolerations:
    - { key: node.kubernetes.io/not-ready, operator: Exists, effect: NoExecute, tolerationSeconds: 30 }
    - { key: node.kubernetes.io/unreachable, operator: Exists, effect: NoExecute, tolerationSeconds: 30 }

worker:
  # Unused with autoscaling.
  replicas: 2
  # 0 takes the whole cores of the CPU limit, or of the request if there is no limit.
  threads: 0
  # Lets whoever has the token run code on the workers.
  allowCustomStudies: false
  # How long shards may go on after SIGTERM. The pod's grace period is 15 s longer.
  drainSeconds: 15
  # More flags of `mcgrid worker`. They win over what the chart sets.
  extraArgs: []
  resources:
    requests: { cpu: 2, memory: 1Gi }
    limits: { cpu: 2, memory: 2Gi }
  podAnnotations: {}
  priorityClassName: ""
  nodeSelector: {}
  affinity: {}
  tolerations: []

nats:
  # Servers that keep each stream: 1, 3 or 5. The bundled NATS runs that many, fixed at installation.
  replicas: 3
  # Each Secret has the keys tls.crt, tls.key and ca.crt.
  tls:
    # The bundled servers' certificate. For an external NATS, only ca.crt is read.
    secretName: ""
    # The certificate that the coordinator and the workers show. With it, the bundled servers demand one.
    clientSecretName: ""
  # With URLs here, no NATS is deployed, and the settings below `external` are unused.
  external:
    urls: []
    # What the Secret holds: `password` (keys user and password), `token` (key token), `creds` (key nats.creds), or `none`.
    auth: none
    secretName: ""
  image: nats:2.14.0-alpine
  # Each server's volume. The ledger may fill 60% of it, and data sets 20%.
  storageGiB: 10
  storageClassName: ""
  # `always` puts each write on disk before it is acknowledged. A time such as 2m is faster, and a power cut may lose that much.
  syncInterval: always
  resources:
    requests: { cpu: 250m, memory: 512Mi }
    limits: { memory: 2Gi }
  podAnnotations: {}
  priorityClassName: ""
  nodeSelector: {}
  affinity: {}
  tolerations: []

# Lets a node drain take one NATS server and one coordinator at a time. Workers need no budget.
disruptionBudget:
  enabled: true

networkPolicy:
  enabled: true
  # Who may call the coordinator besides the workers, as NetworkPolicy peers. `kubectl port-forward` needs no entry.
  clients:
    - podSelector: {}
  # Who may read the metrics.
  scrapers:
    - namespaceSelector: {}
  # More egress rules for the coordinator and the workers, which otherwise reach only DNS, NATS and the coordinator.
  extraEgress: []

# The first two need the Prometheus Operator. `labels` are what your Prometheus or Grafana selects by.
serviceMonitor:
  enabled: false
  interval: 15s
  labels: {}
prometheusRule:
  enabled: false
  labels: {}
dashboard:
  enabled: false
  labels: { grafana_dashboard: "1" }

# Needs KEDA, and a Prometheus that scrapes the coordinator.
autoscaling:
  enabled: false
  prometheusUrl: ""
  # A KEDA TriggerAuthentication and its modes, if Prometheus asks for credentials.
  authenticationRef: ""
  authModes: bearer
  minReplicas: 0
  maxReplicas: 20
  # Asks for as many workers as would finish the backlog in this time.
  targetSeconds: 120
  # How long workers stay once they are no longer needed.
  cooldownSeconds: 300
