package io.totostreams.pipeline.internal.alert;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.config.ReplicaLabels;
import io.totostreams.pipeline.internal.incident.AlertKind;
import io.totostreams.pipeline.internal.ingest.Routed;
import io.totostreams.pipeline.internal.ingest.Source;
import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.ByteWriter;
import io.totostreams.pipeline.internal.store.StoredFormat;
import io.totostreams.schemas.internal.json.JsonRecords;
import io.totostreams.schemas.internal.json.OutputParser;
import java.util.List;

/** The alerts and the chart of a series that has lost a replica label, on their way to the group of its new name. */
public record RenamedAlerts(SeriesId series, byte[] bytes) implements Routed {
    private static final StoredFormat FORMAT = new StoredFormat("alerts of a renamed series", 1);

    static RenamedAlerts of(JobSeries id, SeriesAlertState state, AlertStore store, SeriesId name) {
        List<ChartedStep> chart = store.chart(id, state).steps();
        ByteWriter out = FORMAT.writer()
                .putBytes(SeriesAlertStateMapper.toBytes(state))
                .putBytes(ChartMapper.toBytes(
                        chart.subList(Math.max(0, chart.size() - SeriesChart.MAX_STEPS), chart.size())));
        store.recentAlerts(id).stream()
                .filter(alert -> !alert.firing())
                .forEach(alert -> out.putBytes(JsonRecords.write(alert)));
        return new RenamedAlerts(name, out.toBytes());
    }

    @Override
    public Source asRejected() {
        return new Source("renamed", 0, 0, series.key().getBytes(UTF_8));
    }

    @Override
    public RenamedAlerts without(ReplicaLabels labels) {
        return this;
    }

    /** Adds it to what the series has under its new name, from its first steps or from another replica. */
    void mergeInto(JobSeries id, SeriesAlertState state, AlertStore store, OpenAlerts alerts) {
        ByteReader in = FORMAT.reader(bytes);
        SeriesAlertState former = SeriesAlertStateMapper.fromBytes(in.getBytes());
        store.chart(id, state).fill(ChartMapper.fromBytes(in.getBytes()));
        store.addEarlierAlerts(
                id, in.getRest(() -> OutputParser.alert(in.getBytes()).of(id.subject())));
        if (state.intervalMillis == 0 || former.lastStepMillis > state.lastStepMillis) {
            state.lastStepMillis = former.lastStepMillis;
            state.intervalMillis = former.intervalMillis;
            state.lastValue = former.lastValue;
            state.learning = former.learning;
            state.unit = former.unit;
        } else {
            former.open.remove(AlertKind.NO_DATA);
        }
        state.wasLive |= former.wasLive;
        state.accuracy = former.accuracy.steps() > state.accuracy.steps() ? former.accuracy : state.accuracy;
        state.total = state.total == null ? former.total : state.total;
        former.open.keySet().removeAll(state.open.keySet());
        former.open.forEach((kind, open) -> {
            takeOverRule(kind, former, state);
            alerts.setLive(!open.alert().replayed());
            alerts.publish(open.alert().of(id.subject()), open.urgency());
        });
    }

    private static void takeOverRule(AlertKind kind, SeriesAlertState former, SeriesAlertState state) {
        if (kind == AlertKind.ANOMALY) {
            state.worst = former.worst;
            state.inherited = former.inherited;
        }
        state.breach = kind == AlertKind.BREACH ? former.breach : state.breach;
        state.budget = kind == AlertKind.BUDGET ? former.budget : state.budget;
    }
}
