package io.totostreams.streams.internal.web;

import io.javalin.http.Context;
import io.totostreams.pipeline.internal.view.SeriesViews;
import io.totostreams.streams.internal.prometheus.ExportedSeries;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;

/** Forecast bands for Prometheus. Only this instance's series, since Prometheus scrapes each. */
record ForecastExport(Instances instances) {
    void send(Context request) throws IOException {
        SeriesViews views = instances.here();
        request.contentType(WebServer.PROMETHEUS_TEXT);
        PrintWriter out = new PrintWriter(request.outputStream(), false, StandardCharsets.UTF_8);
        out.print("# HELP toto_forecast The forecast for the current step.\n# TYPE toto_forecast gauge\n");
        views.forEachBand((subject, band) -> {
            for (ExportedSeries series : ExportedSeries.BAND) {
                out.print(series.of(subject).key() + " " + series.in(band) + "\n");
            }
        });
        out.flush();
    }
}
