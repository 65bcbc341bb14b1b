# For the receivers and the API. Any instance answers for all.
apiVersion: v1
kind: Service
metadata:
  name: {{ include "toto.name" . }}
  labels:
    {{- include "toto.labels" (list . "service") | nindent 4 }}
spec:
  selector:
    {{- include "toto.selector" (list . "service") | nindent 4 }}
  ports:
    - {name: http, port: 8080, targetPort: http}
---
# For people. While Kafka is away no instance is ready, and that is when the page has most to say.
apiVersion: v1
kind: Service
metadata:
  name: {{ include "toto.name" . }}-page
  labels:
    {{- include "toto.labels" (list . "page") | nindent 4 }}
spec:
  publishNotReadyAddresses: true
  selector:
    {{- include "toto.selector" (list . "service") | nindent 4 }}
  ports:
    - {name: http, port: 8080, targetPort: http}
---
# For scraping. An instance that is not ready is the one whose metrics matter most.
apiVersion: v1
kind: Service
metadata:
  name: {{ include "toto.name" . }}-pods
  labels:
    {{- include "toto.labels" (list . "pods") | nindent 4 }}
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector:
    {{- include "toto.selector" (list . "service") | nindent 4 }}
  ports:
    - {name: http, port: 8080, targetPort: http}
{{- if .Values.serviceMonitor.enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: {{ include "toto.name" . }}
  labels:
    {{- include "toto.labels" (list . "service") | nindent 4 }}
    {{- with .Values.serviceMonitor.labels }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
spec:
  # The rules and the dashboard look for job="toto-streams".
  jobLabel: app.kubernetes.io/name
  selector:
    matchLabels:
      {{- include "toto.selector" (list . "pods") | nindent 6 }}
  endpoints:
    - port: http
      {{- with .Values.serviceMonitor.token }}
      authorization: {credentials: {{ toJson . }}}
      {{- end }}
{{- end }}
