{{- if not .Values.existingSecret }}
{{- /* An upgrade keeps what the installation drew. */}}
{{- $kept := (lookup "v1" "Secret" .Release.Namespace (include "mcgrid.secretName" .)).data | default dict }}
apiVersion: v1
kind: Secret
metadata: {{- include "mcgrid.metadata" (list . "auth") | nindent 2 }}
data:
  {{- range list "token" "nats-password" }}
  {{ . }}: {{ get $kept . | default (randAlphaNum 48 | b64enc) | quote }}
  {{- end }}
{{- end }}
