{{- if .Values.trainer.enabled }}
apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ include "toto.name" . }}-trainer
  labels:
    {{- include "toto.labels" (list . "trainer") | nindent 4 }}
spec:
  # Two would publish over each other.
  replicas: 1
  strategy: {type: Recreate}
  selector:
    matchLabels:
      {{- include "toto.selector" (list . "trainer") | nindent 6 }}
  template:
    metadata:
      {{- include "toto.podMetadata" (list . "trainer") | nindent 6 }}
    spec:
      {{- include "toto.pod" . | nindent 6 }}
      tolerations: {{ toJson .Values.tolerations }}
      containers:
        - name: trainer
          image: "{{ include "toto.image" . }}"
          args: [train, --follow, --config=/etc/toto-streams/settings/toto.yaml]
          resources: {{ toJson .Values.trainer.resources }}
          {{- include "toto.container" . | nindent 10 }}
      volumes:
        {{- include "toto.volumes" . | nindent 8 }}
        - {name: home, emptyDir: {}}
{{- end }}
