package io.totostreams.streams.internal.models;

import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.schemas.internal.records.ModelList;
import io.totostreams.schemas.internal.records.PublishedModel;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * What the models topic says.
 *
 * @param lists by job, or {@link ModelList#ALL_JOBS}; each has its current model first
 */
public record Catalog(Map<String, List<PublishedModel>> lists) {
    static final Catalog EMPTY = new Catalog(Map.of());

    public List<PublishedModel> listOf(String job) {
        return lists.getOrDefault(job, List.of());
    }

    /** The first of these that loads serves the job, and failing that the {@code model} setting does. */
    public List<PublishedModel> candidates(Job job) {
        return job.forecasts().model() == null ? candidates(job.name()) : listOf(job.name());
    }

    /** The same for a job whose settings name no model of its own. */
    public List<PublishedModel> candidates(String job) {
        return Stream.concat(listOf(job).stream(), listOf(ModelList.ALL_JOBS).stream())
                .toList();
    }

    Stream<PublishedModel> models() {
        return lists.values().stream().flatMap(List::stream);
    }

    Catalog with(String job, List<PublishedModel> models) {
        Map<String, List<PublishedModel>> changed = new TreeMap<>(lists);
        changed.put(job, models);
        changed.values().removeIf(List::isEmpty);
        return new Catalog(changed);
    }
}
