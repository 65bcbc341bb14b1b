package io.totostreams.pipeline.internal.groups;

import io.totostreams.forecaster.internal.series.SeriesId;
import io.totostreams.pipeline.internal.settings.Limits;
import io.totostreams.schemas.internal.json.Quoting;
import java.time.Duration;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Decides whether a partition takes a new series. When the instance is full, a series that comes a second time takes
 * the place of one that has only ever had one point, as those of a tag that is different on each request do.
 */
final class Admission {
    private static final int REMEMBERED_REFUSALS = 1 << 16;

    /** Enough series to tell which tag has the most values. */
    private static final int SAMPLE = 2000;

    private static final Duration DIAGNOSIS_LASTS = Duration.ofSeconds(10);

    private final Limits limits;
    private final InstanceCounts counts;

    /** The groups that have had points of one time only, oldest first. */
    private final Set<Group> unproven = new LinkedHashSet<>();

    /** Hashes of series' names, each in the place that it picks. It is made at the first refusal. */
    private int[] refused = new int[0];

    private String diagnosis = "";
    private long diagnosedMillis = Long.MIN_VALUE / 2;

    Admission(Limits limits, InstanceCounts counts) {
        this.limits = limits;
        this.counts = counts;
    }

    /** At start-up, one-point groups may fill half of the room, since those that are loaded after them must fit too. */
    boolean hasRoomToLoadUnproven(long bytesSoFar) {
        return counts.heapBytes() + bytesSoFar < limits.heapBytes() / 2;
    }

    void note(Group group) {
        if (group.isUnproven()) {
            unproven.add(group);
        } else if (!unproven.isEmpty()) {
            unproven.remove(group);
        }
    }

    void forget(Group group) {
        unproven.remove(group);
    }

    boolean hasRoomFor(SeriesId series) {
        return counts.series() < limits.maxSeries()
                && counts.heapBytes() + InstanceCounts.heapBytesOf(series.key()) <= limits.heapBytes();
    }

    /** Makes room, if the series has been refused before. {@code evict} must forget its group here. */
    boolean makeRoomFor(SeriesId series, @Nullable Group own, Consumer<Group> evict) {
        refused = refused.length == 0 ? new int[REMEMBERED_REFUSALS] : refused;
        int hash = series.key().hashCode() * 0x9e3779b1;
        int place = hash >>> Short.SIZE;
        boolean cameBefore = refused[place] == hash;
        refused[place] = hash;
        while (cameBefore && !hasRoomFor(series)) {
            Optional<Group> oldest =
                    unproven.stream().filter(group -> !group.equals(own)).findFirst();
            if (oldest.isEmpty()) {
                return false;
            }
            evict.accept(oldest.get());
        }
        return cameBefore;
    }

    /** Why there is no room, and which tag is the likely cause. */
    String cause(Collection<Group> groups, long nowMillis) {
        if (nowMillis - diagnosedMillis >= DIAGNOSIS_LASTS.toMillis()) {
            diagnosedMillis = nowMillis;
            diagnosis = widestTag((unproven.size() > groups.size() / 4 ? unproven : groups)
                    .stream()
                            .flatMap(group -> group.seriesNames().stream())
                            .limit(SAMPLE)
                            .toList());
        }
        return (counts.series() >= limits.maxSeries()
                        ? "this instance holds " + limits.maxSeries() + " series, the most that maxSeries allows"
                        : "this instance holds " + counts.series()
                                + " series, the most that its heap allows; give Java a larger -Xmx")
                + diagnosis;
    }

    private static String widestTag(List<String> names) {
        Map<List<String>, Set<String>> values = new HashMap<>();
        for (String name : names) {
            SeriesId series = SeriesId.parse(name);
            series.tags()
                    .forEach((tag, value) -> values.computeIfAbsent(
                                    List.of(series.metric(), tag), key -> new HashSet<>())
                            .add(value));
        }
        return values.entrySet().stream()
                .filter(tag -> tag.getValue().size() > 1)
                .max(Comparator.comparingInt(tag -> tag.getValue().size()))
                .map(tag -> "; the tag " + Quoting.quoted(tag.getKey().get(1)) + " of "
                        + Quoting.quoted(tag.getKey().get(0)) + " has "
                        + tag.getValue().size() + " values among " + names.size()
                        + " of them, and input.dropTags can drop it")
                .orElse("");
    }
}
