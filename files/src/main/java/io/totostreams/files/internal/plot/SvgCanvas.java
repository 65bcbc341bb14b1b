package io.totostreams.files.internal.plot;

import io.totostreams.files.internal.plot.Canvas.Anchor;
import java.awt.Color;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Formatter;
import java.util.HexFormat;
import java.util.Locale;
import java.util.stream.Collectors;
import org.apache.commons.text.StringEscapeUtils;

/** Draws as SVG. */
final class SvgCanvas implements Canvas {
    private final StringBuilder svg = new StringBuilder();

    SvgCanvas(int width, int height) {
        add("<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' viewBox='0 0 %1$d %2$d'", width, height);
        add("font-family='sans-serif' font-size='%d' stroke-linejoin='round' stroke-linecap='round'>", FONT_SIZE);
    }

    @Override
    public void line(double[] points, Color colour, double width) {
        add("<polyline fill='none' stroke='%s' stroke-width='%s' points='%s'/>", hex(colour), width, list(points));
    }

    @Override
    public void area(double[] points, Color colour) {
        add("<polygon fill='%s' points='%s'/>", hex(colour), list(points));
    }

    @Override
    public void text(String text, double x, double y, Anchor anchor, Color colour) {
        add(
                "<text x='%.1f' y='%.1f' text-anchor='%s' fill='%s'>%s</text>",
                x, y, anchor.name().toLowerCase(Locale.ROOT), hex(colour), StringEscapeUtils.escapeXml10(text));
    }

    @Override
    public byte[] toBytes() {
        return (svg + "</svg>\n").getBytes(StandardCharsets.UTF_8);
    }

    private void add(String pattern, Object... values) {
        svg.append(new Formatter(Locale.ROOT).format(pattern, values)).append('\n');
    }

    private static String list(double[] points) {
        return Arrays.stream(points)
                .mapToObj(at -> Double.toString(Math.round(at * 10) / 10.0))
                .collect(Collectors.joining(" "));
    }

    private static String hex(Color colour) {
        return "#" + HexFormat.of().toHexDigits(colour.getRGB()).substring(2);
    }
}
