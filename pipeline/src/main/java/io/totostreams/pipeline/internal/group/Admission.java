package io.totostreams.pipeline.internal.group;

import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.config.Limits;
import io.totostreams.pipeline.internal.series.PipelineOutput;
import io.totostreams.schemas.internal.json.Quoting;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Comparator;
import java.util.Deque;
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
 * Decides whether a partition takes more series. When the instance is full, the longest silent give way. A series that
 * comes a second time also takes the place of one that has only ever had one point, as those of a tag that is different
 * on each request do.
 */
final class Admission {

    private static final int REMEMBERED_REFUSALS = 1 << 16;

    /** Enough series to tell which tag has the most values. */
    private static final int SAMPLE = 2000;

    private static final Duration DIAGNOSIS_LASTS = Duration.ofSeconds(10);

    private static final int USUAL_NAME_CHARS = 256;

    /** Looking for silent series visits them all. */
    private static final Duration BETWEEN_SEARCHES = Duration.ofSeconds(10);

    private final Limits limits;
    private final Duration flushPeriod;
    private final InstanceCounts counts;
    private final PipelineOutput output;
    private final Collection<Group> groups;
    private final Consumer<Group> delete;

    /** As of the last search, the longest silent first. The young are in both. */
    private final Deque<Silence> silent = new ArrayDeque<>();

    private final Deque<Silence> silentAndYoung = new ArrayDeque<>();
    private long searchedMillis = Long.MIN_VALUE / 2;
    private long settledMillis = Long.MIN_VALUE / 2;

    /** The groups that have had points of one time only, oldest first. */
    private final Set<Group> unproven = new LinkedHashSet<>();

    /** Hashes of series' names, each in the place that it picks. It is made at the first refusal. */
    private int[] refused = new int[0];

    private String diagnosis = "";
    private long diagnosedMillis = Long.MIN_VALUE / 2;

    /** {@code groups} is a view of those that are loaded, and {@code delete} must {@link #forget} its group here. */
    Admission(PartitionContext context, Collection<Group> groups, Consumer<Group> delete) {
        this.limits = context.steps().limits();
        this.flushPeriod = context.steps().timing().flushPeriod();
        this.counts = context.counts();
        this.output = context.steps().output();
        this.groups = groups;
        this.delete = delete;
    }

    /** Silence counts only up to the wall-clock time at which all input was in. */
    void noteSettled(long millis) {
        settledMillis = Math.max(settledMillis, millis);
        for (int wanted = counts.placesWanted(); wanted > 0; wanted = counts.placesWanted()) {
            if (hasRoomFor(wanted, (long) wanted * USUAL_NAME_CHARS)) {
                counts.notePlacesFreed();
            } else if (!dropSilent(silent, null)) {
                return;
            }
        }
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

    boolean hasRoomFor(int series, long nameChars) {
        return counts.series() + series <= limits.maxSeries()
                && counts.heapBytes() + InstanceCounts.heapBytesOf(series, nameChars) <= limits.heapBytes();
    }

    boolean hasRoomToSpare() {
        return hasRoomFor(InstanceCounts.MOST_WANTED + 1, (long) InstanceCounts.MOST_WANTED * USUAL_NAME_CHARS);
    }

    /** For a series that is not stored, and does not fit. {@code own} is its group, which is not deleted. */
    boolean makeRoomFor(SeriesId series, @Nullable Group own) {
        refused = refused.length == 0 ? new int[REMEMBERED_REFUSALS] : refused;
        String key = series.key();
        int hash = key.hashCode() * 0x9e3779b1;
        int place = hash >>> Short.SIZE;
        boolean cameBefore = refused[place] == hash;
        refused[place] = hash;
        return makeRoomFor(1, key.length(), cameBefore, own);
    }

    /** {@code areLive} says that they have come before. */
    boolean makeRoomFor(int series, long nameChars, boolean areLive, @Nullable Group own) {
        while (!hasRoomFor(series, nameChars)) {
            if (!dropSilent(areLive ? silent : silentAndYoung, own) && !(areLive && dropUnproven(own))) {
                if (areLive) {
                    counts.wantPlace();
                }
                return false;
            }
        }
        return true;
    }

    private boolean dropSilent(Deque<Silence> candidates, @Nullable Group own) {
        if (settledMillis - searchedMillis >= BETWEEN_SEARCHES.toMillis() && candidates.isEmpty()) {
            search();
        }
        for (Silence found = candidates.poll(); found != null; found = candidates.poll()) {
            Group group = found.group();
            String series = found.series();
            // It may have reported since the search.
            if (Silence.in(group, settledMillis)
                    .anyMatch(now -> now.series().equals(series) && now.isLong(flushPeriod))) {
                output.evicted(series, "had long been silent");
                group.running().ifPresent(running -> running.evict(series));
                group.forget(series::equals);
                if (group.seriesNames().isEmpty() && !group.equals(own)) {
                    delete.accept(group);
                }
                return true;
            }
        }
        return false;
    }

    private void search() {
        searchedMillis = settledMillis;
        silent.clear();
        silentAndYoung.clear();
        groups.stream()
                .flatMap(group -> Silence.in(group, settledMillis))
                .filter(silence -> silence.isLong(flushPeriod))
                .sorted(Comparator.comparingLong(silence -> silence.sinceMillis(settledMillis)))
                .forEach(silent::add);
        silent.stream().filter(Silence::isYoung).forEach(silentAndYoung::add);
    }

    private boolean dropUnproven(@Nullable Group own) {
        Optional<Group> oldest =
                unproven.stream().filter(group -> !group.equals(own)).findFirst();
        oldest.ifPresent(group -> {
            for (String series : group.seriesNames()) {
                output.evicted(series, "had points of one time only");
                group.running().ifPresent(running -> running.evict(series));
            }
            delete.accept(group);
        });
        return oldest.isPresent();
    }

    /** Why there is no room, and which tag is the likely cause. */
    String cause(long nowMillis) {
        if (nowMillis - diagnosedMillis >= DIAGNOSIS_LASTS.toMillis()) {
            diagnosedMillis = nowMillis;
            diagnosis = widestTag((unproven.size() > groups.size() / 4 ? unproven : groups)
                    .stream()
                            .flatMap(group -> group.seriesNames().stream())
                            .limit(SAMPLE)
                            .toList());
        }
        return ((double) counts.series() / limits.maxSeries()
                                >= (double) counts.heapBytes() / (double) limits.heapBytes()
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
