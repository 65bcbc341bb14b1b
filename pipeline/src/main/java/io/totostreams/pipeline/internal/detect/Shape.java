package io.totostreams.pipeline.internal.detect;

import java.util.Locale;

/** What is wrong with a series. A shape is stored by its name. */
public enum Shape {
    HIGH(1),
    LOW(-1),
    STUCK(0),
    NOISY(0);

    /** 1 above the norm, -1 below it, and otherwise 0. */
    final int side;

    Shape(int side) {
        this.side = side;
    }

    static Shape onSide(int side) {
        return side > 0 ? HIGH : LOW;
    }

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
