# The settings that docker-compose.yml gives to the app, the trainer and the feed.
kafka:
  bootstrap.servers: kafka:19092
  state.dir: /var/lib/toto-streams/state
schemaRegistry: {url: "http://registry:8081"}
output: {format: avro}
http: {host: 0.0.0.0, allowedHosts: [app], publicUrl: "http://127.0.0.1:8080"}
partitions: 2
trainer: {every: 1h}
jobs:
  - {name: shop, groupBy: [service], interval: 1s, covariates: [promo]}
