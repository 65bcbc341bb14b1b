package io.totostreams.files.internal.plot;

import io.totostreams.core.internal.io.FileErrors;
import io.totostreams.core.internal.io.PendingFile;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.runner.FileGroup;
import java.awt.Color;
import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Collects forecasts, and draws a panel for each series into an SVG or PNG file. */
public final class Plot {
    public static final String HELP = "Also draw the forecasts, to an .svg or .png file.";

    private static final Logger LOG = LoggerFactory.getLogger(Plot.class);
    private static final int MAX_PANELS = 12;

    private final Path file;
    private final boolean png;
    private final Map<String, Panel> panels = new LinkedHashMap<>();
    private boolean crowded;

    public Plot(Path file) {
        String name = file.toString().toLowerCase(Locale.ROOT);
        this.file = file;
        this.png = name.endsWith(".png");
        if (!png && !name.endsWith(".svg")) {
            throw new BadInputException("--plot must name an .svg or a .png file, but is " + file);
        }
    }

    /** {@code prefix} goes before the series' name. */
    public void add(String prefix, FileGroup group, String series, long origin, double[][] quantiles) {
        if (panels.size() == MAX_PANELS && !panels.containsKey(prefix + series)) {
            crowded = true;
            return;
        }
        panels.computeIfAbsent(
                        prefix + series,
                        name -> new Panel(
                                name,
                                group.grid(),
                                Objects.requireNonNull(group.series().get(series))))
                .add(origin, quantiles);
    }

    public void write() {
        int height = Panel.HEIGHT * Math.max(1, panels.size());
        Canvas canvas = png ? new PngCanvas(Panel.WIDTH, height) : new SvgCanvas(Panel.WIDTH, height);
        canvas.area(new double[] {0, 0, Panel.WIDTH, 0, Panel.WIDTH, height, 0, height}, Color.WHITE);
        int offset = 0;
        for (Panel panel : panels.values()) {
            panel.draw(canvas, offset);
            offset += Panel.HEIGHT;
        }
        try {
            PendingFile.write(file, canvas.toBytes());
        } catch (IOException e) {
            throw FileErrors.cannotWrite(file, e);
        }
        if (crowded) {
            LOG.warn("{} has the first {} series only; choose others with --targets", file, MAX_PANELS);
        }
    }
}
