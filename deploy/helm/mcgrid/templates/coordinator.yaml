{{- $which := list . "coordinator" }}
{{- $settings := dict "MCGRID_LISTEN" "0.0.0.0:7420" "MCGRID_REPLICAS" .Values.nats.replicas }}
{{- if not .Values.nats.external.urls }}
{{- /* mcgrid pauses at these limits, whereas NATS turns JetStream off when its disk is full. */}}
{{- $_ := set $settings "MCGRID_LEDGER_LIMIT" (include "mcgrid.storageShare" (list . 60)) }}
{{- $_ := set $settings "MCGRID_BLOB_LIMIT" (include "mcgrid.storageShare" (list . 20)) }}
{{- end }}
apiVersion: apps/v1
kind: Deployment
metadata: {{- include "mcgrid.metadata" $which | nindent 2 }}
spec:
  replicas: {{ .Values.coordinator.replicas }}
  # A new coordinator that exits at once, as on a wrong password, never replaces one that works.
  minReadySeconds: 10
  strategy:
    type: RollingUpdate
    rollingUpdate: { maxSurge: 1, maxUnavailable: 0 }
  selector:
    matchLabels: {{- include "mcgrid.selector" $which | nindent 6 }}
  {{- /*
  Not /readyz, which a standby fails: the rollout would wait for the new pod, and the new pod for the old one's lease.
  A caller that the Service sends to a standby connects again.
  */}}
  template:
    {{- include "mcgrid.serverPod" (dict "root" . "component" "coordinator" "settings" $settings "readiness" "/healthz" "grace" 15) | nindent 4 }}
---
apiVersion: v1
kind: Service
metadata:
  {{- include "mcgrid.metadata" $which | nindent 2 }}
  annotations: {{ toJson .Values.coordinator.service.annotations }}
spec:
  {{- $service := .Values.coordinator.service }}
  type: {{ $service.type }}
  {{- if ne $service.type "ClusterIP" }}
  # Under Cluster, a caller's address is replaced by a node's, which the network policy's ipBlock does not admit.
  externalTrafficPolicy: {{ $service.externalTrafficPolicy | default (ternary "Local" "Cluster" .Values.networkPolicy.enabled) }}
  {{- end }}
  selector: {{- include "mcgrid.selector" $which | nindent 4 }}
  ports:
    - { name: grpc, port: 7420, targetPort: grpc }
