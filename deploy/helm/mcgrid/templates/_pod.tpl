{{/* What all pods have in common. Takes (list $ COMPONENT). */}}
{{- define "mcgrid.podSpec" -}}
{{- $ := first . -}}
{{- $values := get $.Values (last .) -}}
# A Service named mcgrid-nats would otherwise put MCGRID_NATS_PORT and the like among mcgrid's own variables.
enableServiceLinks: false
automountServiceAccountToken: false
securityContext: {{- toYaml $.Values.podSecurityContext | nindent 2 }}
{{- with $.Values.image.pullSecrets }}
imagePullSecrets:
  {{- range . }}
  - name: {{ quote . }}
  {{- end }}
{{- end }}
{{- range $key := list "priorityClassName" "nodeSelector" "affinity" "tolerations" }}
{{- with get $values $key }}
{{ $key }}: {{ toJson . }}
{{- end }}
{{- end }}
{{- if ne (last .) "worker" }}
topologySpreadConstraints:
  {{- $selector := include "mcgrid.selector" . }}
  {{- range list "kubernetes.io/hostname" "topology.kubernetes.io/zone" }}
  - topologyKey: {{ . }}
    maxSkew: 1
    whenUnsatisfiable: ScheduleAnyway
    labelSelector:
      matchLabels: {{- $selector | nindent 8 }}
  {{- end }}
{{- end }}
{{- end }}

{{- define "mcgrid.containerSecurity" -}}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: { drop: [ALL] }
{{- end }}

{{/* Takes (list VARIABLE SECRET KEY). */}}
{{- define "mcgrid.secretVariable" -}}
- name: {{ index . 0 }}
  valueFrom:
    secretKeyRef: { name: {{ index . 1 | quote }}, key: {{ index . 2 }} }
{{- end }}

{{/*
The files that a coordinator or a worker reads, as VARIABLE: [SECRET, KEY]. Takes (list $ COMPONENT).
Keys are mounted one by one, so that no worker sees a server's private key.
*/}}
{{- define "mcgrid.secretFiles" -}}
{{- $ := first . -}}
{{- $tls := $.Values.tls -}}
{{- $isWorker := eq (last .) "worker" -}}
{{- with ternary $tls.clientSecretName $tls.secretName $isWorker }}
MCGRID_TLS_CERT: [{{ quote . }}, tls.crt]
MCGRID_TLS_KEY: [{{ quote . }}, tls.key]
{{- end }}
{{- with ternary $tls.secretName $tls.clientSecretName $isWorker }}
MCGRID_TLS_CA: [{{ quote . }}, ca.crt]
{{- end }}
{{- with $.Values.nats.tls.secretName }}
MCGRID_NATS_TLS_CA: [{{ quote . }}, ca.crt]
{{- end }}
{{- with $.Values.nats.tls.clientSecretName }}
MCGRID_NATS_TLS_CERT: [{{ quote . }}, tls.crt]
MCGRID_NATS_TLS_KEY: [{{ quote . }}, tls.key]
{{- end }}
{{- if and $.Values.nats.external.urls (eq $.Values.nats.external.auth "creds") }}
MCGRID_NATS_CREDS: [{{ quote $.Values.nats.external.secretName }}, nats.creds]
{{- end }}
{{- end }}

{{- define "mcgrid.natsVariables" -}}
{{- $external := .Values.nats.external -}}
- name: MCGRID_NATS
{{- if $external.urls }}
  value: {{ join "," $external.urls | quote }}
{{- if eq $external.auth "password" }}
{{ include "mcgrid.secretVariable" (list "MCGRID_NATS_USER" $external.secretName "user") }}
{{ include "mcgrid.secretVariable" (list "MCGRID_NATS_PASSWORD" $external.secretName "password") }}
{{- else if eq $external.auth "token" }}
{{ include "mcgrid.secretVariable" (list "MCGRID_NATS_TOKEN" $external.secretName "token") }}
{{- end }}
{{- else }}
  value: nats://{{ include "mcgrid.natsHosts" . | replace " " ":4222,nats://" }}:4222
- { name: MCGRID_NATS_USER, value: mcgrid }
{{ include "mcgrid.secretVariable" (list "MCGRID_NATS_PASSWORD" (include "mcgrid.secretName" .) "nats-password") }}
{{- end }}
{{- end }}

{{/* The pod of a coordinator or a worker. Takes `root`, `component`, `settings` (variables), `readiness` and `grace`. */}}
{{- define "mcgrid.serverPod" -}}
{{- $ := .root -}}
{{- $which := list $ .component -}}
{{- $values := get $.Values .component -}}
{{- $files := include "mcgrid.secretFiles" $which | fromYaml -}}
metadata:
  labels:
    {{- include "mcgrid.selector" $which | nindent 4 }}
    mcgrid/metrics: "true"
  annotations: {{ toJson $values.podAnnotations }}
spec:
  {{- include "mcgrid.podSpec" $which | nindent 2 }}
  terminationGracePeriodSeconds: {{ .grace }}
  containers:
    - name: {{ .component }}
      {{- $repository := required "Set image.repository to where you pushed the image of deploy/Dockerfile." $.Values.image.repository }}
      image: {{ printf "%s:%s" $repository ($.Values.image.tag | default $.Chart.AppVersion) | quote }}
      imagePullPolicy: {{ $.Values.image.pullPolicy }}
      args: {{ prepend $values.extraArgs .component | toJson }}
      env:
        - { name: MCGRID_METRICS, value: "0.0.0.0:7421" }
        - { name: MCGRID_LOG_LEVEL, value: {{ $.Values.logLevel }} }
        {{- range $name, $value := .settings }}
        - { name: {{ $name }}, value: {{ quote $value }} }
        {{- end }}
        {{- include "mcgrid.secretVariable" (list "MCGRID_TOKEN" (include "mcgrid.secretName" $) "token") | nindent 8 }}
        {{- include "mcgrid.natsVariables" $ | nindent 8 }}
        {{- range $name, $_ := $files }}
        - { name: {{ $name }}, value: /etc/mcgrid/{{ $name }} }
        {{- end }}
      ports:
        - { name: metrics, containerPort: 7421 }
        {{- if eq .component "coordinator" }}
        - { name: grpc, containerPort: 7420 }
        {{- end }}
      readinessProbe:
        httpGet: { path: {{ .readiness }}, port: metrics }
        periodSeconds: 5
        timeoutSeconds: 5
      # Patient, since a process at its CPU limit or in a long merge is slow and not dead.
      livenessProbe:
        httpGet: { path: /healthz, port: metrics }
        periodSeconds: 20
        timeoutSeconds: 10
        failureThreshold: 6
      resources: {{ toJson $values.resources }}
      {{- include "mcgrid.containerSecurity" $ | nindent 6 }}
      volumeMounts:
        - { name: tmp, mountPath: /tmp }
        {{- if $files }}
        - { name: secrets, mountPath: /etc/mcgrid, readOnly: true }
        {{- end }}
  volumes:
    - { name: tmp, emptyDir: { sizeLimit: 1Gi } }
    {{- if $files }}
    - name: secrets
      projected:
        sources:
          {{- range $name, $source := $files }}
          - secret: { name: {{ first $source | quote }}, items: [{ key: {{ last $source }}, path: {{ $name }} }] }
          {{- end }}
    {{- end }}
{{- end }}
