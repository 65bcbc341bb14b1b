# Alerts about Toto Streams itself. Scrape each instance under the job name toto-streams.
groups:
  - name: toto-streams
    rules:
      - alert: TotoStreamsDown
        expr: absent(up{job="toto-streams"} == 1)
        for: 2m
        labels: {severity: page}
        annotations:
          summary: No instance of Toto Streams is up, so nothing is being watched.

      - alert: TotoStreamsInstanceDown
        expr: up{job="toto-streams"} == 0
        for: 5m
        labels: {severity: notice}
        annotations:
          summary: The instance {{ $labels.instance }} does not answer.

      - alert: TotoStreamsRestarting
        expr: changes(process_start_time_seconds{job="toto-streams"}[30m]) > 3
        labels: {severity: page}
        annotations:
          summary: The instance {{ $labels.instance }} keeps restarting. Its log has the cause.

      - alert: TotoStreamsHeldUp
        expr: toto_held_up_seconds{job="toto-streams"} > 300
        labels: {severity: page}
        annotations:
          summary: The instance {{ $labels.instance }} has judged no step for five minutes, because of {{ $labels.cause }}.

      - alert: TotoStreamsSeriesWaiting
        expr: toto_series_waiting{job="toto-streams"} > 0
        for: 5m
        labels: {severity: page}
        annotations:
          summary: The instance {{ $labels.instance }} has no room for some stored series, and does not judge them. Add an instance, or memory.

      # Leave this one out if all your series come more seldom, as bills do.
      - alert: TotoStreamsNoInput
        expr: sum by (job) (rate(toto_points_total{job="toto-streams"}[10m])) == 0
        for: 5m
        labels: {severity: page}
        annotations:
          summary: No point has reached any job for 15 minutes.

      - alert: TotoStreamsAlertsUndelivered
        expr: toto_alertmanager_owed{job="toto-streams"} > 0
        for: 5m
        labels: {severity: page}
        annotations:
          summary: Alerts are waiting for the Alertmanager at {{ $labels.url }}.

      - alert: TotoStreamsRejecting
        expr: >-
          sum by (job, reason) (rate(toto_records_rejected_total{job="toto-streams"}[10m]))
          > on (job) group_left 0.01 * sum by (job) (rate(toto_points_total{job="toto-streams"}[10m]))
        for: 15m
        labels: {severity: notice}
        annotations:
          summary: Over 1% of the input is rejected as {{ $labels.reason }}. The rejected topic has the causes.

      - alert: TotoStreamsRecordsLost
        # A count from start-up is there at the first scrape, where increase() does not see it.
        expr: |
          increase(toto_records_lost_total{job="toto-streams"}[30m]) > 0
          or (toto_records_lost_total{job="toto-streams"} > 0 unless toto_records_lost_total{job="toto-streams"} offset 30m)
        labels: {severity: notice}
        annotations:
          summary: Retention deleted records before the instance {{ $labels.instance }} had read them.

      - alert: TotoStreamsRecordsUnreadable
        expr: increase(toto_records_unreadable_total{job="toto-streams"}[30m]) > 0
        labels: {severity: notice}
        annotations:
          summary: The instance {{ $labels.instance }} skipped records in its output topics that are not its own. Its log has their offsets.

      - alert: TotoStreamsThreadFailing
        expr: increase(toto_thread_failures_total{job="toto-streams"}[30m]) > 0
        labels: {severity: notice}
        annotations:
          summary: Background work on the instance {{ $labels.instance }} failed unexpectedly. Its log has the cause.

      - alert: TotoStreamsForecastsLost
        expr: rate(toto_model_failures_total{job="toto-streams", outcome="lost"}[15m]) > 0
        for: 15m
        labels: {severity: notice}
        annotations:
          summary: A model keeps failing on the instance {{ $labels.instance }}, and some series get no forecast.

      - alert: TotoStreamsOverloaded
        expr: rate(toto_skipped_forecasts_total{job="toto-streams"}[5m]) > 0
        for: 15m
        labels: {severity: notice}
        annotations:
          summary: The model cannot keep up on the instance {{ $labels.instance }}, so steps are judged without forecasts. Add an instance, or raise refresh.

      - alert: TotoStreamsModelRefused
        expr: |
          increase(toto_models_refused_total{job="toto-streams"}[30m]) > 0
          or (toto_models_refused_total{job="toto-streams"} > 0 unless toto_models_refused_total{job="toto-streams"} offset 30m)
        labels: {severity: notice}
        annotations:
          summary: The instance {{ $labels.instance }} refused a published model. /api/status has the cause.

      - alert: TotoStreamsRemoteWriteFailing
        expr: rate(toto_remote_write_failures_total{job="toto-streams"}[5m]) > 0
        for: 15m
        labels: {severity: notice}
        annotations:
          summary: The instance {{ $labels.instance }} cannot write to output.remoteWrite.

      - alert: TotoStreamsCalendarStale
        expr: >-
          toto_calendar_age_seconds{job="toto-streams"} > 6 * 3600
          and on (job, instance, calendar) increase(toto_calendar_failures_total{job="toto-streams"}[6h]) > 0
        labels: {severity: notice}
        annotations:
          summary: The calendar {{ $labels.calendar }} has not been fetched for six hours.

      - alert: TotoStreamsHeapFull
        expr: jvm_gc_live_data_size_bytes{job="toto-streams"} / jvm_gc_max_data_size_bytes{job="toto-streams"} > 0.85
        for: 10m
        labels: {severity: notice}
        annotations:
          summary: The heap of the instance {{ $labels.instance }} is nearly full. Give it a larger -Xmx, or add an instance.
