# promtool test rules rules-test.yml
# Each rule has a case in which it must be quiet, and one in which it must fire.
rule_files: [rules.yml]
tests:
  - name: TotoStreamsDown is quiet
    interval: 1m
    input_series:
      - {series: 'up{job="toto-streams", instance="a"}', values: 1+0x60}
    alert_rule_test: [{eval_time: 60m, alertname: TotoStreamsDown}]
  - name: TotoStreamsDown fires
    interval: 1m
    input_series:
      - {series: 'up{job="toto-streams", instance="a"}', values: 1+0x29 0+0x30}
    alert_rule_test:
      - eval_time: 60m
        alertname: TotoStreamsDown
        exp_alerts:
          - exp_labels: {severity: page}
            exp_annotations:
              summary: No instance of Toto Streams is up, so nothing is being watched.

  - name: TotoStreamsInstanceDown is quiet
    interval: 1m
    input_series:
      - {series: 'up{job="toto-streams", instance="a"}', values: 1+0x57 0 0 0}
    alert_rule_test: [{eval_time: 60m, alertname: TotoStreamsInstanceDown}]
  - name: TotoStreamsInstanceDown fires
    interval: 1m
    input_series:
      - {series: 'up{job="toto-streams", instance="a"}', values: 1+0x29 0+0x30}
    alert_rule_test:
      - eval_time: 60m
        alertname: TotoStreamsInstanceDown
        exp_alerts:
          - exp_labels: {job: toto-streams, instance: a, severity: notice}
            exp_annotations:
              summary: The instance a does not answer.

  - name: TotoStreamsRestarting is quiet
    interval: 1m
    input_series:
      - {series: 'process_start_time_seconds{job="toto-streams", instance="a"}', values: 0+0x49 3000+0x10}
    alert_rule_test: [{eval_time: 60m, alertname: TotoStreamsRestarting}]
  - name: TotoStreamsRestarting fires
    interval: 1m
    input_series:
      - {series: 'process_start_time_seconds{job="toto-streams", instance="a"}', values: 0+60x60}
    alert_rule_test:
      - eval_time: 60m
        alertname: TotoStreamsRestarting
        exp_alerts:
          - exp_labels: {job: toto-streams, instance: a, severity: page}
            exp_annotations:
              summary: The instance a keeps restarting. Its log has the cause.

  - name: TotoStreamsHeldUp is quiet
    interval: 1m
    input_series:
      - {series: 'toto_held_up_seconds{job="toto-streams", instance="a", cause="backlog"}', values: 0+0x58 20 80}
    alert_rule_test: [{eval_time: 60m, alertname: TotoStreamsHeldUp}]
  - name: TotoStreamsHeldUp fires
    interval: 1m
    input_series:
      - {series: 'toto_held_up_seconds{job="toto-streams", instance="a", cause="backlog"}', values: 0+0x49 0+60x10}
    alert_rule_test:
      - eval_time: 60m
        alertname: TotoStreamsHeldUp
        exp_alerts:
          - exp_labels: {job: toto-streams, instance: a, cause: backlog, severity: page}
            exp_annotations:
              summary: The instance a has judged no step for five minutes, because of backlog.

  - name: TotoStreamsNoInput is quiet
    interval: 1m
    input_series:
      - {series: 'toto_points_total{job="toto-streams", instance="a"}', values: 0+600x60}
    alert_rule_test: [{eval_time: 60m, alertname: TotoStreamsNoInput}]
  - name: TotoStreamsNoInput fires
    interval: 1m
    input_series:
      - {series: 'toto_points_total{job="toto-streams", instance="a"}', values: 0+600x29 17400+0x30}
    alert_rule_test:
      - eval_time: 60m
        alertname: TotoStreamsNoInput
        exp_alerts:
          - exp_labels: {job: toto-streams, severity: page}
            exp_annotations:
              summary: No point has reached any job for 15 minutes.

  - name: TotoStreamsAlertsUndelivered is quiet
    interval: 1m
    input_series:
      - {series: 'toto_alertmanager_owed{job="toto-streams", instance="a", url="am"}', values: 0+0x58 2 2}
    alert_rule_test: [{eval_time: 60m, alertname: TotoStreamsAlertsUndelivered}]
  - name: TotoStreamsAlertsUndelivered fires
    interval: 1m
    input_series:
      - {series: 'toto_alertmanager_owed{job="toto-streams", instance="a", url="am"}', values: 0+0x49 2+0x10}
    alert_rule_test:
      - eval_time: 60m
        alertname: TotoStreamsAlertsUndelivered
        exp_alerts:
          - exp_labels: {job: toto-streams, instance: a, url: am, severity: page}
            exp_annotations:
              summary: Alerts are waiting for the Alertmanager at am.

  - name: TotoStreamsRejecting is quiet
    interval: 1m
    input_series:
      - {series: 'toto_records_rejected_total{job="toto-streams", instance="a", reason="too_old"}', values: 0+1x60}
      - {series: 'toto_points_total{job="toto-streams", instance="a"}', values: 0+600x60}
    alert_rule_test: [{eval_time: 60m, alertname: TotoStreamsRejecting}]
  - name: TotoStreamsRejecting fires
    interval: 1m
    input_series:
      - {series: 'toto_records_rejected_total{job="toto-streams", instance="a", reason="too_old"}', values: 0+60x60}
      - {series: 'toto_points_total{job="toto-streams", instance="a"}', values: 0+600x60}
    alert_rule_test:
      - eval_time: 60m
        alertname: TotoStreamsRejecting
        exp_alerts:
          - exp_labels: {job: toto-streams, reason: too_old, severity: notice}
            exp_annotations:
              summary: Over 1% of the input is rejected as too_old. The rejected topic has the causes.

  - name: TotoStreamsSeriesWaiting is quiet during a rebalance, and then fires
    interval: 1m
    input_series:
      - {series: 'toto_series_waiting{job="toto-streams", instance="a"}', values: 9 9 0+0x48 9+0x10}
    alert_rule_test:
      - {eval_time: 1m, alertname: TotoStreamsSeriesWaiting}
      - eval_time: 60m
        alertname: TotoStreamsSeriesWaiting
        exp_alerts:
          - exp_labels: {job: toto-streams, instance: a, severity: page}
            exp_annotations:
              summary: The instance a has no room for some stored series, and does not judge them. Add an instance, or memory.

  - name: TotoStreamsRecordsLost is quiet
    interval: 1m
    input_series:
      - {series: 'toto_records_lost_total{job="toto-streams", instance="a"}', values: 0+0x9 5+0x50}
    alert_rule_test: [{eval_time: 60m, alertname: TotoStreamsRecordsLost}]
  - name: TotoStreamsRecordsLost fires
    interval: 1m
    input_series:
      - {series: 'toto_records_lost_total{job="toto-streams", instance="a"}', values: 0+0x49 5+0x10}
    alert_rule_test:
      - eval_time: 60m
        alertname: TotoStreamsRecordsLost
        exp_alerts:
          - exp_labels: {job: toto-streams, instance: a, severity: notice}
            exp_annotations:
              summary: Retention deleted records before the instance a had read them.

  - name: TotoStreamsRecordsLost fires for a loss that was found at start-up
    interval: 1m
    input_series:
      - {series: 'toto_records_lost_total{job="toto-streams", instance="a"}', values: _x50 5000x10}
    alert_rule_test:
      - eval_time: 60m
        alertname: TotoStreamsRecordsLost
        exp_alerts:
          - exp_labels: {job: toto-streams, instance: a, severity: notice}
            exp_annotations:
              summary: Retention deleted records before the instance a had read them.

  - name: TotoStreamsRecordsUnreadable is quiet, and then fires
    interval: 1m
    input_series:
      - {series: 'toto_records_unreadable_total{job="toto-streams", instance="a"}', values: 0+0x49 1+0x10}
    alert_rule_test:
      - {eval_time: 45m, alertname: TotoStreamsRecordsUnreadable}
      - eval_time: 60m
        alertname: TotoStreamsRecordsUnreadable
        exp_alerts:
          - exp_labels: {job: toto-streams, instance: a, severity: notice}
            exp_annotations:
              summary: The instance a skipped records in its output topics that are not its own. Its log has their offsets.

  - name: TotoStreamsThreadFailing is quiet, and then fires
    interval: 1m
    input_series:
      - {series: 'toto_thread_failures_total{job="toto-streams", instance="a"}', values: 0+0x49 1+0x10}
    alert_rule_test:
      - {eval_time: 45m, alertname: TotoStreamsThreadFailing}
      - eval_time: 60m
        alertname: TotoStreamsThreadFailing
        exp_alerts:
          - exp_labels: {job: toto-streams, instance: a, severity: notice}
            exp_annotations:
              summary: Background work on the instance a failed unexpectedly. Its log has the cause.

  - name: TotoStreamsForecastsLost is quiet
    interval: 1m
    input_series:
      - {series: 'toto_model_failures_total{job="toto-streams", instance="a", outcome="lost"}', values: 0+0x54 1+0x5}
    alert_rule_test: [{eval_time: 60m, alertname: TotoStreamsForecastsLost}]
  - name: TotoStreamsForecastsLost fires
    interval: 1m
    input_series:
      - {series: 'toto_model_failures_total{job="toto-streams", instance="a", outcome="lost"}', values: 0+1x60}
    alert_rule_test:
      - eval_time: 60m
        alertname: TotoStreamsForecastsLost
        exp_alerts:
          - exp_labels: {job: toto-streams, instance: a, outcome: lost, severity: notice}
            exp_annotations:
              summary: A model keeps failing on the instance a, and some series get no forecast.

  - name: TotoStreamsOverloaded is quiet after a catch-up, and then fires
    interval: 1m
    input_series:
      - {series: 'toto_skipped_forecasts_total{job="toto-streams", instance="a"}', values: 0 0 900+0x27 900+50x30}
    alert_rule_test:
      - {eval_time: 18m, alertname: TotoStreamsOverloaded}
      - eval_time: 60m
        alertname: TotoStreamsOverloaded
        exp_alerts:
          - exp_labels: {job: toto-streams, instance: a, severity: notice}
            exp_annotations:
              summary: The model cannot keep up on the instance a, so steps are judged without forecasts. Add an instance, or raise refresh.

  - name: TotoStreamsModelRefused is quiet
    interval: 1m
    input_series:
      - {series: 'toto_models_refused_total{job="toto-streams", instance="a"}', values: 0+0x60}
    alert_rule_test: [{eval_time: 60m, alertname: TotoStreamsModelRefused}]
  - name: TotoStreamsModelRefused fires
    interval: 1m
    input_series:
      - {series: 'toto_models_refused_total{job="toto-streams", instance="a"}', values: 0+0x49 1+0x10}
    alert_rule_test:
      - eval_time: 60m
        alertname: TotoStreamsModelRefused
        exp_alerts:
          - exp_labels: {job: toto-streams, instance: a, severity: notice}
            exp_annotations:
              summary: The instance a refused a published model. /api/status has the cause.

  - name: TotoStreamsRemoteWriteFailing is quiet
    interval: 1m
    input_series:
      - {series: 'toto_remote_write_failures_total{job="toto-streams", instance="a"}', values: 0+0x54 30+0x5}
    alert_rule_test: [{eval_time: 60m, alertname: TotoStreamsRemoteWriteFailing}]
  - name: TotoStreamsRemoteWriteFailing fires
    interval: 1m
    input_series:
      - {series: 'toto_remote_write_failures_total{job="toto-streams", instance="a"}', values: 0+30x60}
    alert_rule_test:
      - eval_time: 60m
        alertname: TotoStreamsRemoteWriteFailing
        exp_alerts:
          - exp_labels: {job: toto-streams, instance: a, severity: notice}
            exp_annotations:
              summary: The instance a cannot write to output.remoteWrite.

  - name: TotoStreamsCalendarStale is quiet
    interval: 1m
    input_series:
      - {series: 'toto_calendar_age_seconds{job="toto-streams", instance="a", calendar="promo"}', values: 20000+60x60}
      - {series: 'toto_calendar_failures_total{job="toto-streams", instance="a", calendar="promo", reason="refused"}', values: 0+0x60}
    alert_rule_test: [{eval_time: 60m, alertname: TotoStreamsCalendarStale}]
  - name: TotoStreamsCalendarStale fires
    interval: 1m
    input_series:
      - {series: 'toto_calendar_age_seconds{job="toto-streams", instance="a", calendar="promo"}', values: 20000+60x60}
      - {series: 'toto_calendar_failures_total{job="toto-streams", instance="a", calendar="promo", reason="refused"}', values: 0+1x60}
    alert_rule_test:
      - eval_time: 60m
        alertname: TotoStreamsCalendarStale
        exp_alerts:
          - exp_labels: {job: toto-streams, instance: a, calendar: promo, severity: notice}
            exp_annotations:
              summary: The calendar promo has not been fetched for six hours.

  - name: TotoStreamsHeapFull is quiet
    interval: 1m
    input_series:
      - {series: 'jvm_gc_live_data_size_bytes{job="toto-streams", instance="a"}', values: 50+0x60}
      - {series: 'jvm_gc_max_data_size_bytes{job="toto-streams", instance="a"}', values: 100+0x60}
    alert_rule_test: [{eval_time: 60m, alertname: TotoStreamsHeapFull}]
  - name: TotoStreamsHeapFull fires
    interval: 1m
    input_series:
      - {series: 'jvm_gc_live_data_size_bytes{job="toto-streams", instance="a"}', values: 90+0x60}
      - {series: 'jvm_gc_max_data_size_bytes{job="toto-streams", instance="a"}', values: 100+0x60}
    alert_rule_test:
      - eval_time: 60m
        alertname: TotoStreamsHeapFull
        exp_alerts:
          - exp_labels: {job: toto-streams, instance: a, severity: notice}
            exp_annotations:
              summary: The heap of the instance a is nearly full. Give it a larger -Xmx, or add an instance.
