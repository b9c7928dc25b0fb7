{{- if .Values.disruptionBudget.enabled }}
{{- range ternary (list "coordinator" "nats") (list "coordinator") (empty .Values.nats.external.urls) }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {{- include "mcgrid.metadata" (list $ .) | nindent 2 }}
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {{- include "mcgrid.selector" (list $ .) | nindent 6 }}
{{- end }}
{{- end }}
