package io.totostreams.pipeline.internal.forecast;

import io.totostreams.forecaster.internal.inference.Engine;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The engine that serves one job, and the one that stands in for it on a group that it cannot forecast.
 *
 * @param hasFallback whether the job has an earlier model at all
 * @param fallback null until some group has needed it, and it has been loaded
 */
public record Assignment(
        Engine engine, boolean hasFallback, @Nullable Engine fallback) {
    public static Assignment withoutFallback(Engine engine) {
        return new Assignment(engine, false, null);
    }

    Stream<Engine> engines() {
        return Stream.concat(Stream.of(engine), Stream.ofNullable(fallback));
    }
}
