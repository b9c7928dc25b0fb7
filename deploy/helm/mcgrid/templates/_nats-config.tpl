{{- define "mcgrid.natsConfig" -}}
{{- $nats := .Values.nats -}}
{{- $certificate := `cert_file: "/etc/nats-tls/tls.crt", key_file: "/etc/nats-tls/tls.key"` -}}
server_name: $SERVER_NAME
listen: "0.0.0.0:4222"
http: "0.0.0.0:8222"
authorization { user: mcgrid, password: $QUOTED_PASSWORD }
{{- if $nats.tls.clientSecretName }}
tls { {{ $certificate }}, ca_file: "/etc/nats-tls/client-ca.crt", verify: true }
{{- else if $nats.tls.secretName }}
tls { {{ $certificate }} }
{{- end }}
jetstream {
  store_dir: "/data"
  max_file_store: {{ include "mcgrid.storageShare" (list . 90) }}MB
  sync_interval: {{ quote $nats.syncInterval }}
}
{{- if gt (int $nats.replicas) 1 }}
cluster {
  name: mcgrid
  listen: "0.0.0.0:6222"
  # Clients know every server by name, and pod addresses go stale.
  no_advertise: true
  authorization { user: route, password: $QUOTED_PASSWORD }
  routes: $ROUTES
  {{- if $nats.tls.secretName }}
  tls { {{ $certificate }}, ca_file: "/etc/nats-tls/ca.crt" }
  {{- end }}
}
{{- end }}
{{- end }}
