package io.totostreams.pipeline.internal.seasonal;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** One unbroken run of an event, as indexes into a context. {@code to} is exclusive. */
record Occurrence(int from, int to) {
    /** Among the first {@code steps} values. */
    static List<Occurrence> allIn(double[] values, int steps) {
        List<Occurrence> runs = new ArrayList<>();
        int from = 0;
        for (int step = 0; step <= steps; step++) {
            if (step == steps || values[step] == 0) {
                if (step > from) {
                    runs.add(new Occurrence(from, step));
                }
                from = step + 1;
            }
        }
        return runs;
    }

    IntStream steps() {
        return IntStream.range(from, to);
    }
}
