package io.totostreams.streams.internal.web;

import io.javalin.http.Context;
import io.totostreams.pipeline.internal.alerts.SeriesViews;
import io.totostreams.streams.internal.prometheus.SeriesLabels;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.util.Map;

/** Forecast bands for Prometheus. Only this instance's series, since Prometheus scrapes each. */
record ForecastExport(Instances instances) {
    private static final String QUANTILE = "quantile";

    void send(Context request) throws IOException {
        SeriesViews views = instances.here();
        request.contentType(WebServer.PROMETHEUS_TEXT);
        PrintWriter out = new PrintWriter(request.outputStream(), false, StandardCharsets.UTF_8);
        out.print("# HELP toto_forecast The forecast for the current step.\n# TYPE toto_forecast gauge\n");
        views.forEachBand((subject, band) -> {
            Map<String, String> labels = SeriesLabels.of(subject, Map.of(QUANTILE, ""));
            Map.of("0.1", band.low(), "0.5", band.median(), "0.9", band.high()).forEach((level, value) -> {
                labels.put(QUANTILE, level);
                out.print("toto_forecast" + SeriesLabels.text(labels) + " " + value + "\n");
            });
        });
        out.flush();
    }
}
