package io.totostreams.pipeline.internal.config;

/** How the records of an input topic are written. */
public enum InputFormat {
    AUTO,
    JSON,
    AVRO,
    INFLUX,
    TELEGRAF_JSON,
    OTLP_JSON,
    OTLP_PROTO,
    PROMETHEUS_JSON,
    PROMETHEUS_PROTO,
    VECTOR_JSON
}
