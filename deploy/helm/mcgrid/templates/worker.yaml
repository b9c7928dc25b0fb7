{{- $which := list . "worker" }}
{{- $settings := dict
  "MCGRID_COORDINATOR" (printf "%s-coordinator:7420" (include "mcgrid.name" .))
  "MCGRID_THREADS" (include "mcgrid.threads" .)
  "MCGRID_DRAIN_TIMEOUT" .Values.worker.drainSeconds
  "MCGRID_ALLOW_CUSTOM_STUDIES" .Values.worker.allowCustomStudies
}}
apiVersion: apps/v1
kind: Deployment
metadata: {{- include "mcgrid.metadata" $which | nindent 2 }}
spec:
  {{- if not .Values.autoscaling.enabled }}
  replicas: {{ .Values.worker.replicas }}
  {{- end }}
  # No surge: workers tend to fill their nodes or their quota.
  strategy:
    type: RollingUpdate
    rollingUpdate: { maxSurge: 0, maxUnavailable: 50% }
  selector:
    matchLabels: {{- include "mcgrid.selector" $which | nindent 6 }}
  template:
    {{- include "mcgrid.serverPod" (dict "root" . "component" "worker" "settings" $settings "readiness" "/readyz" "grace" (add .Values.worker.drainSeconds 15)) | nindent 4 }}
