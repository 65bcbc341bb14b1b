{{- /* Short enough for the suffixes that Kubernetes adds to a StatefulSet's name. */}}
{{- define "toto.name" -}}
{{- ternary .Release.Name (printf "%s-%s" .Release.Name .Chart.Name) (contains .Chart.Name .Release.Name) | trunc 52 | trimSuffix "-" }}
{{- end }}

{{- /* Takes the root and a component. */}}
{{- define "toto.selector" -}}
app.kubernetes.io/name: {{ (first .).Chart.Name }}
app.kubernetes.io/instance: {{ (first .).Release.Name | quote }}
app.kubernetes.io/component: {{ last . }}
{{- end }}

{{- define "toto.labels" -}}
{{ include "toto.selector" . }}
app.kubernetes.io/managed-by: {{ (first .).Release.Service }}
{{- end }}

{{- /* The checksum restarts the pods when their settings or secrets change. */}}
{{- define "toto.podMetadata" -}}
{{- $values := (first .).Values -}}
labels:
  {{- include "toto.labels" . | nindent 2 }}
annotations:
  checksum/settings: {{ list $values.settings $values.secrets.values | toJson | sha256sum }}
  {{- with $values.podAnnotations }}
  {{- toYaml . | nindent 2 }}
  {{- end }}
{{- end }}

{{- define "toto.image" -}}
{{- if not (kindIs "string" .Values.image.tag) }}
{{- fail "image.tag must be text, or 1.10 would become 1.1; quote it, or use --set-string" }}
{{- end }}
{{- .Values.image.repository }}:{{ .Values.image.tag }}
{{- end }}

{{- /* `--set settings.kafka.bootstrap.servers=…` nests the key, and must still replace the default. */}}
{{- define "toto.settings" -}}
{{- $settings := deepCopy .Values.settings }}
{{- if dig "kafka" "bootstrap" "servers" "" $settings }}
{{- $_ := unset $settings.kafka "bootstrap.servers" }}
{{- end }}
{{- toYaml $settings }}
{{- end }}

{{- /* The names of the chart's Services and pods, and then those in the settings. */}}
{{- define "toto.allowedHosts" -}}
{{- $name := include "toto.name" . }}
{{- $hosts := list }}
{{- range $service := list $name (print $name "-page") (print $name "-pods") (print "*." $name "-pods") }}
{{- $full := print $service "." $.Release.Namespace }}
{{- $hosts = concat $hosts (list $service $full (print $full ".svc") (print $full ".svc.cluster.local")) }}
{{- end }}
{{- $own := get .Values.settings "http.allowedHosts" | default (get (.Values.settings.http | default dict) "allowedHosts") }}
{{- append $hosts (join "," $own) | compact | join "," }}
{{- end }}

{{- define "toto.pod" -}}
serviceAccountName: {{ include "toto.name" . }}
automountServiceAccountToken: false
# Kubernetes would otherwise add variables named TOTO_STREAMS_*, as ours are.
enableServiceLinks: false
# An instance may take 30 seconds to commit and hand its partitions over.
terminationGracePeriodSeconds: 90
securityContext:
  runAsNonRoot: true
  runAsUser: 10001
  fsGroup: 10001
  fsGroupChangePolicy: OnRootMismatch
  seccompProfile: {type: RuntimeDefault}
imagePullSecrets: {{ toJson .Values.imagePullSecrets }}
nodeSelector: {{ toJson .Values.nodeSelector }}
affinity: {{ toJson .Values.affinity }}
{{- end }}

{{- define "toto.container" -}}
imagePullPolicy: {{ .Values.image.pullPolicy }}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: {drop: [ALL]}
env:
  - name: POD_IP
    valueFrom: {fieldRef: {fieldPath: status.podIP}}
  {{- with .Values.env }}
  {{- toYaml . | nindent 2 }}
  {{- end }}
{{- if or .Values.secrets.existing .Values.secrets.values }}
envFrom:
  {{- with .Values.secrets.existing }}
  - secretRef: {name: {{ quote . }}}
  {{- end }}
  {{- if .Values.secrets.values }}
  - secretRef: {name: {{ include "toto.name" . }}}
  {{- end }}
{{- end }}
volumeMounts:
  - {name: settings, mountPath: /etc/toto-streams/settings, readOnly: true}
  - {name: home, mountPath: /var/lib/toto-streams}
  - {name: tmp, mountPath: /tmp}
  {{- if .Values.secrets.files }}
  - {name: secrets, mountPath: /etc/toto-streams/secrets, readOnly: true}
  {{- end }}
  {{- with .Values.volumeMounts }}
  {{- toYaml . | nindent 2 }}
  {{- end }}
{{- end }}

{{- /* All but `home`. Native libraries are unpacked into `tmp`. */}}
{{- define "toto.volumes" -}}
- name: settings
  configMap: {name: {{ include "toto.name" . }}}
- {name: tmp, emptyDir: {}}
{{- with .Values.secrets.files }}
- name: secrets
  secret: {secretName: {{ quote . }}}
{{- end }}
{{- with .Values.volumes }}
{{ toYaml . }}
{{- end }}
{{- end }}
