{{- if .Values.autoscaling.enabled }}
{{- $scaling := .Values.autoscaling }}
{{- if gt (int $scaling.minReplicas) (int $scaling.maxReplicas) }}
{{- fail "autoscaling.minReplicas is above autoscaling.maxReplicas." }}
{{- end }}
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata: {{- include "mcgrid.metadata" (list . "worker") | nindent 2 }}
spec:
  scaleTargetRef:
    name: {{ include "mcgrid.name" . }}-worker
  minReplicaCount: {{ $scaling.minReplicas }}
  maxReplicaCount: {{ $scaling.maxReplicas }}
  pollingInterval: 15
  # This governs only the step to zero. The window below governs the other steps down.
  cooldownPeriod: {{ $scaling.cooldownSeconds }}
  advanced:
    horizontalPodAutoscalerConfig:
      # KEDA's own choice of name could pass the limit of 63 characters.
      name: {{ include "mcgrid.name" . }}-worker
      behavior:
        scaleDown: { stabilizationWindowSeconds: {{ $scaling.cooldownSeconds }} }
  triggers:
    # Not KEDA's JetStream scaler: the queue holds only a small window of the work.
    - type: prometheus
      metricType: AverageValue
      metadata:
        serverAddress: {{ required "Set autoscaling.prometheusUrl to the Prometheus that scrapes the coordinator." $scaling.prometheusUrl | quote }}
        # Over a minute, which covers the moment between two coordinators.
        query: {{ printf "max(max_over_time(mcgrid_backlog_seconds%s[1m]))" (include "mcgrid.series" .) | quote }}
        threshold: {{ mul $scaling.targetSeconds (include "mcgrid.threads" .) | quote }}
        activationThreshold: "0"
        # A Prometheus that has lost its target must not scale a healthy run to zero.
        ignoreNullValues: "false"
        {{- if $scaling.authenticationRef }}
        authModes: {{ quote $scaling.authModes }}
      authenticationRef:
        name: {{ quote $scaling.authenticationRef }}
        {{- end }}
{{- end }}
