package io.totostreams.pipeline.internal.series;

import java.util.ArrayList;
import java.util.List;

/**
 * Which origins have reported under a series' key, each as its {@link OtlpSource#hashes}.
 *
 * @param holders those that have had the key in turn; the last has it now
 * @param displaced those that had to give it back, each up to the part in which it differed
 */
record SeriesKeyOwners(List<Holder> holders, List<List<Integer>> displaced) {
    static final SeriesKeyOwners NONE = new SeriesKeyOwners(List.of(), List.of());

    /** An origin may change with each run of a process, so only the latest are remembered. */
    private static final int REMEMBERED = 16;

    record Holder(List<Integer> origin, long sinceMillis) {
        /** The first part in which another origin differs, or -1. */
        int difference(List<Integer> other) {
            for (int part = 0; part < origin.size(); part++) {
                if (!origin.get(part).equals(other.get(part))) {
                    return part;
                }
            }
            return -1;
        }
    }

    Holder holder() {
        return holders.get(holders.size() - 1);
    }

    /** The place of the latest holder whose origin starts with these parts, or -1. */
    int lastHolder(List<Integer> parts) {
        int index = holders.size() - 1;
        while (index >= 0
                && !holders.get(index).origin().subList(0, parts.size()).equals(parts)) {
            index--;
        }
        return index;
    }

    SeriesKeyOwners passedTo(List<Integer> origin, long epochMillis) {
        List<Holder> all = new ArrayList<>(holders);
        all.add(new Holder(origin, epochMillis));
        return new SeriesKeyOwners(latest(all), displaced);
    }

    /** Gives the key back to an earlier holder, and displaces those that came after it. */
    SeriesKeyOwners returnedTo(int index) {
        List<List<Integer>> all = new ArrayList<>(displaced);
        for (Holder later : holders.subList(index + 1, holders.size())) {
            all.add(List.copyOf(later.origin().subList(0, holders.get(index).difference(later.origin()) + 1)));
        }
        return new SeriesKeyOwners(latest(holders.subList(0, index + 1)), latest(all));
    }

    private static <T> List<T> latest(List<T> items) {
        return List.copyOf(items.subList(Math.max(0, items.size() - REMEMBERED), items.size()));
    }
}
