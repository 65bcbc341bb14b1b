{{- $gpu := .Values.gpu }}
{{- $resources := deepCopy .Values.resources }}
{{- if $gpu.enabled }}
{{- $resources = merge $resources (dict "limits" (dict $gpu.resource 1)) }}
{{- end }}
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: {{ include "toto.name" . }}
  labels:
    {{- include "toto.labels" (list . "service") | nindent 4 }}
spec:
  replicas: {{ .Values.replicas }}
  serviceName: {{ include "toto.name" . }}-pods
  podManagementPolicy: Parallel
  selector:
    matchLabels:
      {{- include "toto.selector" (list . "service") | nindent 6 }}
  template:
    metadata:
      {{- include "toto.podMetadata" (list . "service") | nindent 6 }}
    spec:
      {{- include "toto.pod" . | nindent 6 }}
      tolerations: {{ concat .Values.tolerations (ternary $gpu.tolerations list $gpu.enabled) | default list | toJson }}
      {{- if and $gpu.enabled $gpu.runtimeClassName }}
      runtimeClassName: {{ quote $gpu.runtimeClassName }}
      {{- end }}
      containers:
        - name: service
          image: "{{ include "toto.image" . }}{{ ternary $gpu.tagSuffix "" $gpu.enabled }}"
          args:
            - run
            - --config=/etc/toto-streams/settings/toto.yaml
            - --set=http.host=0.0.0.0
            - --set=http.port=8080
            - --set=http.advertisedHost=$(POD_IP)
            - {{ printf "--set=http.allowedHosts=%s" (include "toto.allowedHosts" .) | quote }}
            - --set=kafka.state.dir=/var/lib/toto-streams/state
            {{- if $gpu.enabled }}
            - --set=device=cuda
            {{- end }}
          ports:
            - {name: http, containerPort: 8080}
          startupProbe:
            httpGet: {path: /health/live, port: http}
            periodSeconds: 5
            timeoutSeconds: 5
            failureThreshold: {{ div .Values.startupSeconds 5 | max 1 }}
          livenessProbe:
            httpGet: {path: /health/live, port: http}
            timeoutSeconds: 5
            failureThreshold: 6
          # Half a minute, so that an ordinary rebalance does not take every instance out of the Service at once.
          readinessProbe:
            httpGet: {path: /health/ready, port: http}
            periodSeconds: 5
            timeoutSeconds: 5
            failureThreshold: 6
          resources: {{ toJson $resources }}
          {{- include "toto.container" . | nindent 10 }}
      volumes:
        {{- include "toto.volumes" . | nindent 8 }}
        {{- if not .Values.persistence.enabled }}
        - {name: home, emptyDir: {}}
        {{- end }}
  {{- if .Values.persistence.enabled }}
  volumeClaimTemplates:
    - metadata: {name: home}
      spec:
        accessModes: [ReadWriteOnce]
        resources: {requests: {storage: {{ quote .Values.persistence.size }}}}
        {{- with .Values.persistence.storageClass }}
        storageClassName: {{ quote . }}
        {{- end }}
  {{- end }}
{{- if gt (int .Values.replicas) 1 }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: {{ include "toto.name" . }}
  labels:
    {{- include "toto.labels" (list . "service") | nindent 4 }}
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      {{- include "toto.selector" (list . "service") | nindent 6 }}
{{- end }}
