package io.totostreams.files.internal.plot;

import java.awt.Color;
import java.io.IOException;

/** Something to draw on. Points are x, y, x, y and so on, from the top left. */
interface Canvas {
    int FONT_SIZE = 12;

    /** Which part of a text is at its x. */
    enum Anchor {
        START,
        MIDDLE,
        END
    }

    void line(double[] points, Color colour, double width);

    void area(double[] points, Color colour);

    void text(String text, double x, double y, Anchor anchor, Color colour);

    byte[] toBytes() throws IOException;
}
