apiVersion: v2
name: toto-streams
description: Forecasts and alerts for the metrics in Kafka
type: application
version: 0.1.0
appVersion: 0.1.0
