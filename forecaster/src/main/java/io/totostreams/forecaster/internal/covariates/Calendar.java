package io.totostreams.forecaster.internal.covariates;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.stats.Stats;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.ObjIntConsumer;
import org.jspecify.annotations.Nullable;

/** The events and samples that are known, by the keys that their senders chose. Thread-safe. */
public final class Calendar {
    private static final Comparator<Set<String>> TAG_NAMES = Comparator.comparing(Set::toString);

    private record TrackKey(String name, Map<String, String> tags) {}

    private final Map<String, CalendarEntry> byKey = new HashMap<>();
    private final Map<TrackKey, Track> tracks = new HashMap<>();

    /** The sets of tag names in use. A group looks up its own values for each, instead of testing every track. */
    private final Set<Set<String>> tagNames = new TreeSet<>(TAG_NAMES);

    private final Map<String, Integer> countsByName = new HashMap<>();

    private long version;

    /** Replaces whatever had this key; null cancels it. */
    public synchronized void put(String key, @Nullable CalendarEntry entry) {
        CalendarEntry old = entry == null ? byKey.remove(key) : byKey.put(key, entry);
        if (Objects.equals(old, entry)) {
            return;
        }
        version++;
        if (old != null) {
            countsByName.computeIfPresent(old.name(), (name, count) -> count == 1 ? null : count - 1);
            tracks.computeIfPresent(new TrackKey(old.name(), old.tags()), (trackKey, track) -> {
                track.remove(key, old, version);
                return track.isEmpty() ? null : track;
            });
        }
        if (entry != null) {
            countsByName.merge(entry.name(), 1, Integer::sum);
            tagNames.add(new TreeSet<>(entry.tags().keySet()));
            tracks.computeIfAbsent(new TrackKey(entry.name(), entry.tags()), trackKey -> new Track())
                    .add(key, entry, version);
        }
    }

    /** Forgets the entries that end first. */
    public synchronized void dropOldest(int count) {
        byKey.entrySet().stream()
                .sorted(Map.Entry.<String, CalendarEntry>comparingByValue(
                                Comparator.comparingLong(CalendarEntry::lastMillis))
                        .thenComparing(Map.Entry.comparingByKey()))
                .limit(count)
                .map(Map.Entry::getKey)
                .toList()
                .forEach(key -> put(key, null));
    }

    /** Whether any event or sample has this name. */
    public synchronized boolean has(String name) {
        return countsByName.containsKey(name);
    }

    public synchronized int size() {
        return byKey.size();
    }

    /** Changes whenever anything does. */
    public synchronized long version() {
        return version;
    }

    /** Changes whenever an entry of these names that reaches these tags does. */
    public synchronized List<Long> versions(List<String> names, Map<String, String> tags) {
        return names.stream()
                .flatMap(name -> reaching(name, tags).stream())
                .map(Track::version)
                .toList();
    }

    /**
     * The samples of a step are averaged, and events add their value times the share of the step that they cover. A
     * step with neither is 0 if the covariate has any event for these tags, and otherwise unknown.
     */
    synchronized Covariate read(String name, Map<String, String> tags, Grid grid, long from, long to) {
        int steps = Math.toIntExact(to - from);
        double[] events = new double[steps];
        double[] samples = new double[steps];
        int[] counts = new int[steps];
        double[] assumed = new double[0];
        List<Track> found = reaching(name, tags);
        for (Track track : found) {
            for (CalendarEntry entry : track.near(grid.startMillis(from), grid.startMillis(to))) {
                long index = grid.step(entry.startMillis()) - from;
                if (entry.endMillis() != null) {
                    forEachStep(entry, grid, from, steps, (share, step) -> events[step] += entry.value() * share);
                    assumed = withEffect(assumed, entry, grid, from, steps);
                } else if (index >= 0) {
                    samples[(int) index] += (entry.value() - samples[(int) index]) / ++counts[(int) index];
                }
            }
        }
        boolean zeroElsewhere = found.stream().anyMatch(Track::hasEvents);
        Arrays.setAll(events, step -> zeroElsewhere || counts[step] > 0 ? events[step] + samples[step] : Double.NaN);
        return new Covariate(name, events, 0, assumed);
    }

    /** The events of these names that reach these tags and touch a stretch of time. Those worth 0 are left out. */
    public synchronized List<CalendarEntry> events(
            List<String> names, Map<String, String> tags, long fromMillis, long toMillis) {
        return names.stream()
                .flatMap(name -> reaching(name, tags).stream())
                .filter(Track::hasEvents)
                .flatMap(track -> track.near(fromMillis, toMillis).stream())
                .filter(entry -> entry.endMillis() != null && entry.value() != 0)
                .filter(entry -> entry.lastMillis() > fromMillis || entry.startMillis() >= fromMillis)
                .toList();
    }

    /** Gives the share of each step that an event covers. One of no length, such as a deployment, counts in full. */
    private static void forEachStep(
            CalendarEntry event, Grid grid, long from, int steps, ObjIntConsumer<Double> action) {
        long start = event.startMillis();
        long end = event.lastMillis();
        long last = Math.min(from + steps - 1, grid.step(Math.max(start, end - 1)));
        for (long step = Math.max(from, grid.step(start)); step <= last; step++) {
            long opens = grid.startMillis(step);
            long closes = grid.endMillis(step);
            double covered = Math.max(0, Math.min(closes, end) - Math.max(opens, start));
            action.accept(start == end ? 1 : covered / (closes - opens), (int) (step - from));
        }
    }

    private static double[] withEffect(double[] before, CalendarEntry event, Grid grid, long from, int steps) {
        Double effect = event.effect();
        if (effect == null) {
            return before;
        }
        double[] assumed = before.length > 0 ? before : Stats.map(steps, step -> Double.NaN);
        forEachStep(
                event,
                grid,
                from,
                steps,
                (share, step) -> assumed[step] = (Double.isNaN(assumed[step]) ? 0 : assumed[step]) + effect * share);
        return assumed;
    }

    private List<Track> reaching(String name, Map<String, String> tags) {
        List<Track> found = new ArrayList<>();
        for (Set<String> names : tagNames) {
            if (tags.keySet().containsAll(names)) {
                Map<String, String> asked = new HashMap<>(tags);
                asked.keySet().retainAll(names);
                Track track = tracks.get(new TrackKey(name, asked));
                if (track != null) {
                    found.add(track);
                }
            }
        }
        return found;
    }
}
