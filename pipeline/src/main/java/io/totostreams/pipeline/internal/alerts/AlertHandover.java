package io.totostreams.pipeline.internal.alerts;

import io.totostreams.forecaster.internal.series.SeriesId;
import io.totostreams.pipeline.internal.rules.Alert;
import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.StoredFormat;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Subject;
import io.totostreams.schemas.internal.records.Verdict;
import java.time.Instant;
import java.util.List;

/**
 * What the alerts stage has stored of a series, on its way to the partition of the series' new name. Only history
 * records lead there, so it rides in a header of one.
 *
 * @param carrier a correction that repeats the series' last step under its new name
 */
public record AlertHandover(ClosedStep carrier, byte[] bytes) {
    public static final String HEADER = "toto.alert.state";
    private static final StoredFormat FORMAT = new StoredFormat("alert state of a renamed series", 1);

    /** The series must have had a step. */
    static AlertHandover of(JobSeries id, SeriesAlertState state, AlertStore store, SeriesId name) {
        List<ChartedStep> chart = store.chart(id, state).steps();
        String unit = state.rules.unit();
        return new AlertHandover(
                new ClosedStep(
                        new Subject(id.job(), name.key(), name.metric(), name.tags()),
                        Instant.ofEpochMilli(state.lastStepMillis),
                        state.intervalMillis,
                        state.lastValue,
                        true,
                        null,
                        0,
                        unit.isEmpty() ? null : unit,
                        Verdict.NONE),
                FORMAT.writer()
                        .putBytes(SeriesAlertStateMapper.toBytes(state))
                        .putBytes(ChartMapper.toBytes(
                                chart.subList(Math.max(0, chart.size() - SeriesChart.MAX_STEPS), chart.size())))
                        .putBytes(RecordListMapper.ALERTS.toBytes(store.recentAlerts(id)))
                        .putBytes(RecordListMapper.ALERTS.toBytes(store.openAlerts(id)))
                        .toBytes());
    }

    /**
     * Adds it to what the series has under its new name, from its first steps or from another replica. Returns the
     * alerts that must now be published under that name.
     */
    List<AlertRecord> mergeInto(JobSeries id, SeriesAlertState state, AlertStore store) {
        ByteReader in = FORMAT.reader(bytes);
        SeriesAlertState former = SeriesAlertStateMapper.fromBytes(in.getBytes());
        store.chart(id, state).fill(ChartMapper.fromBytes(in.getBytes()));
        store.addEarlierAlerts(
                id,
                RecordListMapper.ALERTS.fromBytes(in.getBytes()).stream()
                        .filter(alert -> !alert.firing())
                        .map(alert -> alert.of(carrier.subject()))
                        .toList());
        boolean isLater = state.intervalMillis == 0 || former.lastStepMillis > state.lastStepMillis;
        state.rules = state.rules.withOpenAlertsOf(former.rules);
        if (isLater) {
            state.lastStepMillis = former.lastStepMillis;
            state.intervalMillis = former.intervalMillis;
            state.lastValue = former.lastValue;
            state.learning = former.learning;
        }
        state.wasLive |= former.wasLive;
        state.accuracy = former.accuracy.steps() > state.accuracy.steps() ? former.accuracy : state.accuracy;
        state.total = state.total == null ? former.total : state.total;
        return RecordListMapper.ALERTS.fromBytes(in.getBytes()).stream()
                .filter(alert -> store.openAlert(id, alert.kind()).isEmpty())
                .filter(alert -> isLater || !alert.kind().equals(Alert.Kind.NO_DATA.label()))
                .map(alert -> alert.of(carrier.subject()))
                .toList();
    }
}
