package io.totostreams.streams.internal.prometheus;

import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.detect.Band;
import io.totostreams.schemas.internal.records.Subject;
import java.util.List;
import java.util.Map;

/** The series that Prometheus gets of each of ours, be it by remote write or through the query API. */
public enum ExportedSeries {
    VALUE("toto_value", ""),
    LOW("toto_forecast", "0.1"),
    MEDIAN("toto_forecast", "0.5"),
    HIGH("toto_forecast", "0.9"),
    NORMAL_LOW("toto_normal_low", ""),
    NORMAL_HIGH("toto_normal_high", ""),
    SCORE("toto_anomaly_score", "");

    public static final List<ExportedSeries> BAND = List.of(LOW, MEDIAN, HIGH);

    private static final String QUANTILE = "quantile";

    private final String metric;
    private final String quantile;

    ExportedSeries(String metric, String quantile) {
        this.metric = metric;
        this.quantile = quantile;
    }

    public String metric() {
        return metric;
    }

    /** A tag has one name in all of them, so that they can be joined. */
    public SeriesId of(Subject subject) {
        return SeriesId.of(metric, SeriesLabels.of(subject, Map.of(QUANTILE, quantile)));
    }

    /** For one of the {@link #BAND}: what is forecast now, or what the outlook says, for a time this far ahead. */
    public SeriesId ahead(Subject subject, String lead, boolean ofOutlook) {
        return SeriesId.of(aheadMetric(ofOutlook), SeriesLabels.of(subject, Map.of(QUANTILE, quantile, "lead", lead)));
    }

    public static String aheadMetric(boolean ofOutlook) {
        return ofOutlook ? "toto_outlook_ahead" : "toto_forecast_ahead";
    }

    /** For one of the {@link #BAND}. */
    public double in(Band band) {
        return this == LOW ? band.low() : this == HIGH ? band.high() : band.median();
    }
}
