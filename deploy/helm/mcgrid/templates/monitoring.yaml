{{- $metrics := list . "metrics" }}
apiVersion: v1
kind: Service
metadata: {{- include "mcgrid.metadata" $metrics | nindent 2 }}
spec:
  clusterIP: None
  # A worker that is not ready is the one to look at.
  publishNotReadyAddresses: true
  selector:
    {{- include "mcgrid.releaseLabels" . | nindent 4 }}
    mcgrid/metrics: "true"
  ports:
    - { name: metrics, port: 7421, targetPort: metrics }
{{- if .Values.serviceMonitor.enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  {{- include "mcgrid.metadata" $metrics | nindent 2 }}
    {{- with .Values.serviceMonitor.labels }}{{ toYaml . | nindent 4 }}{{ end }}
spec:
  selector:
    matchLabels: {{- include "mcgrid.selector" $metrics | nindent 6 }}
  endpoints:
    - port: metrics
      interval: {{ .Values.serviceMonitor.interval }}
      relabelings:
        - { action: replace, targetLabel: job, replacement: {{ include "mcgrid.name" . }} }
{{- end }}
{{- if .Values.prometheusRule.enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  {{- include "mcgrid.metadata" (list . "alerts") | nindent 2 }}
    {{- with .Values.prometheusRule.labels }}{{ toYaml . | nindent 4 }}{{ end }}
{{- /* Each metric gets this release's labels, so that two releases do not raise each other's alerts. */}}
{{- $rules := regexReplaceAll "mcgrid_[a-z_]+" (.Files.Get "files/alerts.yaml") (print "${0}" (include "mcgrid.series" .)) }}
spec: {{- $rules | replace "}{" "," | fromYaml | toYaml | nindent 2 }}
{{- end }}
{{- if .Values.dashboard.enabled }}
---
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "mcgrid.metadata" (list . "dashboard") | nindent 2 }}
    {{- with .Values.dashboard.labels }}{{ toYaml . | nindent 4 }}{{ end }}
data:
  mcgrid.json: {{ .Files.Get "files/dashboard.json" | quote }}
{{- end }}
