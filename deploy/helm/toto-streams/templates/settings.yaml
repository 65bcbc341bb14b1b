apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ include "toto.name" . }}
  labels:
    {{- include "toto.labels" (list . "service") | nindent 4 }}
data:
  toto.yaml: |
    {{- include "toto.settings" . | nindent 4 }}
---
apiVersion: v1
kind: ServiceAccount
metadata:
  name: {{ include "toto.name" . }}
  labels:
    {{- include "toto.labels" (list . "service") | nindent 4 }}
  annotations: {{ toJson .Values.serviceAccount.annotations }}
{{- if .Values.secrets.values }}
---
apiVersion: v1
kind: Secret
metadata:
  name: {{ include "toto.name" . }}
  labels:
    {{- include "toto.labels" (list . "service") | nindent 4 }}
data:
  {{- range $name, $value := .Values.secrets.values }}
  {{- if not (kindIs "string" $value) }}
  {{- fail (printf "secrets.values.%s must be in quotes, or it would not stay as it was written" $name) }}
  {{- end }}
  {{ $name }}: {{ b64enc $value | quote }}
  {{- end }}
{{- end }}
