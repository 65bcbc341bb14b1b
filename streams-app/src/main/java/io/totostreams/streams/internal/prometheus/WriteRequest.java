package io.totostreams.streams.internal.prometheus;

import java.util.List;
import java.util.Map;

/**
 * The body of a remote write.
 *
 * @param families the metadata by name, which version 1.0 sends apart from the samples
 * @param histograms how many native histograms it held. Each is among the series as its {@code _count} and its {@code
 *     _sum}.
 */
public record WriteRequest(List<TimeSeries> series, Map<String, Metadata> families, int histograms) {}
