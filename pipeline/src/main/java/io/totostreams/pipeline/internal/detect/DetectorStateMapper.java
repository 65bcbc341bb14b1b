package io.totostreams.pipeline.internal.detect;

import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.ByteWriter;
import io.totostreams.pipeline.internal.store.StoredFormat;
import java.util.Arrays;

/** The stored form of a detector's state. What changes with every step comes first, so that a patch of it is short. */
final class DetectorStateMapper {
    private static final StoredFormat FORMAT = new StoredFormat("detector state", 1);

    private DetectorStateMapper() {}

    static byte[] toBytes(DetectorState state) {
        RecentSteps recent = state.recent;
        ByteWriter out = FORMAT.writer(512 + 32 * state.expectations.size())
                .putLong(state.lastStep)
                .putDouble(state.lastValue)
                .putDouble(state.lastCentre)
                .putDouble(state.level)
                .putDouble(state.lastError)
                .putDouble(state.roughness);
        Arrays.stream(state.smoothed).forEach(out::putDouble);
        out.putDouble(recent.last)
                .putDouble(recent.move)
                .putDouble(recent.lowest)
                .putDouble(recent.highest)
                .putLong(recent.count)
                .putDouble(recent.leastMove)
                .putInt(recent.run)
                .putInt(recent.longestRun);
        out.putInt(state.repeats)
                .putBoolean(state.byLikeDays)
                .putDouble(state.formerLevel)
                .putDouble(state.formerValue)
                .putLong(state.formerUntil)
                .putDouble(state.settledLevel)
                .putDouble(state.settledOffset)
                .putLong(state.settledUntil)
                .putOptional(
                        state.expired,
                        expired -> out.putLong(expired.firstStep())
                                .putDouble(expired.lowest())
                                .putDouble(expired.highest())
                                .putLong(expired.untilStep()))
                .putLong(state.outageFrom)
                .putLong(state.outageTo);
        for (Peaks peaks : state.peaks) {
            out.putList(peaks.past, peak -> write(out, peak)).putOptional(peaks.current, peak -> write(out, peak));
        }
        out.putOptional(state.episode, episode -> write(out, episode));
        // The newest first, so that dropping the oldest moves no other.
        for (int i = state.expectations.size() - 1; i >= 0; i--) {
            Expectation held = state.expectations.get(i);
            out.putLong(held.step())
                    .putDouble(held.median())
                    .putDouble(held.band())
                    .putBoolean(held.steered());
        }
        return out.toBytes();
    }

    static DetectorState fromBytes(byte[] bytes) {
        ByteReader in = FORMAT.reader(bytes);
        DetectorState state = new DetectorState();
        state.lastStep = in.getLong();
        state.lastValue = in.getDouble();
        state.lastCentre = in.getDouble();
        state.level = in.getDouble();
        state.lastError = in.getDouble();
        state.roughness = in.getDouble();
        Arrays.setAll(state.smoothed, view -> in.getDouble());
        read(in, state.recent);
        state.repeats = in.getInt();
        state.byLikeDays = in.getBoolean();
        state.formerLevel = in.getDouble();
        state.formerValue = in.getDouble();
        state.formerUntil = in.getLong();
        state.settledLevel = in.getDouble();
        state.settledOffset = in.getDouble();
        state.settledUntil = in.getLong();
        state.expired = in.getOptional(
                () -> new DetectorState.Expired(in.getLong(), in.getDouble(), in.getDouble(), in.getLong()));
        state.outageFrom = in.getLong();
        state.outageTo = in.getLong();
        for (Peaks peaks : state.peaks) {
            peaks.past.addAll(in.getList(() -> readPeak(in)));
            peaks.current = in.getOptional(() -> readPeak(in));
        }
        state.episode = in.getOptional(() -> readEpisode(in));
        while (in.hasMore()) {
            state.expectations.add(0, new Expectation(in.getLong(), in.getDouble(), in.getDouble(), in.getBoolean()));
        }
        return state;
    }

    private static void write(ByteWriter out, Peaks.Peak peak) {
        out.putDouble(peak.size()).putLong(peak.step());
    }

    private static void write(ByteWriter out, Episode episode) {
        out.putLong(episode.firstStep)
                .putText(episode.shape.name())
                .putBoolean(episode.early)
                .putBoolean(episode.announced)
                .putBoolean(episode.held)
                .putBoolean(episode.outage)
                .putInt(episode.farSteps)
                .putInt(episode.calmSteps)
                .putLong(episode.steadyFrom)
                .putDouble(episode.steadyLevel)
                .putDouble(episode.latestLevel);
    }

    private static void read(ByteReader in, RecentSteps recent) {
        recent.last = in.getDouble();
        recent.move = in.getDouble();
        recent.lowest = in.getDouble();
        recent.highest = in.getDouble();
        recent.count = in.getLong();
        recent.leastMove = in.getDouble();
        recent.run = in.getInt();
        recent.longestRun = in.getInt();
    }

    private static Peaks.Peak readPeak(ByteReader in) {
        return new Peaks.Peak(in.getDouble(), in.getLong());
    }

    private static Episode readEpisode(ByteReader in) {
        Episode episode = new Episode(in.getLong(), Shape.valueOf(in.getText()), in.getBoolean());
        episode.announced = in.getBoolean();
        episode.held = in.getBoolean();
        episode.outage = in.getBoolean();
        episode.farSteps = in.getInt();
        episode.calmSteps = in.getInt();
        episode.steadyFrom = in.getLong();
        episode.steadyLevel = in.getDouble();
        episode.latestLevel = in.getDouble();
        return episode;
    }
}
