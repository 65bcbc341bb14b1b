package io.totostreams.pipeline.internal.ingest;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.totostreams.core.internal.series.SeriesId;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.zip.CRC32;

/**
 * What OTLP counts as part of a series' identity but its key leaves out. A part becomes a tag only where two origins
 * collide under one key.
 *
 * @param parts a value for each of {@link #TAGS}, or none for a point of another format
 */
public record OtlpSource(List<String> parts) {
    /** The most stable first, so that a series that is told apart by its scope keeps its key through an upgrade. */
    public static final List<String> TAGS = List.of("otel.scope.name", "otel.attributes", "otel.source");

    public static final OtlpSource NONE = new OtlpSource(List.of());

    /**
     * A series that was told apart by a tag stays in the group of its plain name, so its own does not show its group.
     */
    public static boolean mayHaveTagged(SeriesId series) {
        return !Collections.disjoint(TAGS, series.tags().keySet());
    }

    public boolean isKnown() {
        return !parts.isEmpty();
    }

    /** What is stored in place of the parts, which may be long. */
    public List<Integer> hashes() {
        return parts.stream().map(OtlpSource::hash).toList();
    }

    public SeriesId tag(SeriesId series, int part) {
        return series.over(Map.of(TAGS.get(part), parts.get(part)));
    }

    private static int hash(String part) {
        CRC32 crc = new CRC32();
        crc.update(part.getBytes(UTF_8));
        return (int) crc.getValue();
    }
}
