# No image is published. Build one from the Dockerfile, and push it to a registry of your own.
image:
  repository: toto-streams
  tag: latest
  pullPolicy: IfNotPresent
imagePullSecrets: []

# No more than the setting `partitions` can have work.
replicas: 2

# The settings file. The chart itself sets http.host, http.port, http.advertisedHost and kafka.state.dir,
# and adds its Services' names to http.allowedHosts.
# Write a secret as "${NAME}", and give NAME under `secrets`.
settings:
  kafka:
    bootstrap.servers: kafka:9092
  memoryBudget: 1GiB

secrets:
  # A Secret of yours, whose keys become environment variables.
  existing: ""
  # Or the values themselves, from which the chart makes one.
  values: {}
  # A Secret of yours with files such as a trust store. They appear in /etc/toto-streams/secrets.
  files: ""

# The limit holds 100,000 series with the starter; docs/performance.md has other sizes.
resources:
  requests: {cpu: "1", memory: 2Gi}
  limits: {memory: 4Gi}

# For local state and downloaded models. Without it, every restart reads the state back from Kafka.
# 20Gi holds about 50,000 one-minute series.
persistence:
  enabled: true
  size: 20Gi
  storageClass: ""

# For the service. It needs the image that was built with FLAVOUR=cuda, under image.tag and this suffix.
gpu:
  enabled: false
  tagSuffix: -cuda
  resource: nvidia.com/gpu
  runtimeClassName: ""
  tolerations:
    - {key: nvidia.com/gpu, operator: Exists, effect: NoSchedule}

# Tunes each job's model on its history, and publishes it if it is better.
trainer:
  enabled: false
  resources:
    requests: {cpu: "2", memory: 2Gi}
    limits: {memory: 4Gi}

# How long an instance may take to serve HTTP. It downloads its model first.
startupSeconds: 900

# For the Prometheus Operator. If http.token is set, name the Secret and the key that hold it.
serviceMonitor:
  enabled: false
  labels: {}
  token: {}

# Annotations can give it a cloud role, as MSK's IAM login needs.
serviceAccount:
  annotations: {}

# Such as JAVA_OPTS, or TOTO_STREAMS_PLUGINS with a volume of extra jars.
env: []
volumes: []
volumeMounts: []

podAnnotations: {}
nodeSelector: {}
tolerations: []
affinity: {}
