package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.ByteWriter;
import java.util.List;

/** The stored form of a {@link FittedDay}, inside a {@link DayNote}. */
final class FittedDayMapper {
    private FittedDayMapper() {}

    static void write(ByteWriter out, FittedDay day) {
        out.putOptional(day.level(), level -> write(out, level))
                .putOptional(day.open(), open -> out.putDouble(open.factor()).putDouble(open.offset()))
                .putOptional(day.atOldLevel(), level -> write(out, level));
    }

    private static void write(ByteWriter out, FittedDay.Level level) {
        BaselineFit fit = level.fit();
        BaselineRows rows = level.rows();
        out.putText(fit.likeness().name())
                .putBoolean(fit.growsByWeeks())
                .putDouble(fit.trust())
                .putFloats(fit.scales())
                .putDoubles(fit.regression().leads())
                .putList(List.of(fit.regression().fits()), out::putFloats)
                .putDouble(fit.regression().limit())
                .putList(
                        rows.meansByDay.entrySet(),
                        day -> out.putLong(day.getKey())
                                .putDouble(day.getValue().offset())
                                .putFloats(day.getValue().rest()))
                .putList(
                        rows.hints.entrySet(),
                        block -> out.putLong(block.getKey()).putFloats(block.getValue()))
                .putOptional(rows.ranges, out::putFloats);
    }

    static FittedDay read(ByteReader in) {
        return new FittedDay(
                in.getOptional(() -> readLevel(in)),
                in.getOptional(() -> new LevelShift(in.getDouble(), in.getDouble())),
                in.getOptional(() -> readLevel(in)));
    }

    private static FittedDay.Level readLevel(ByteReader in) {
        BaselineFit fit = new BaselineFit(
                LikeDays.Likeness.valueOf(in.getText()),
                in.getBoolean(),
                in.getDouble(),
                in.getFloats(),
                new LeadRegression(in.getDoubles(), in.getList(in::getFloats).toArray(float[][]::new), in.getDouble()));
        BaselineRows rows = new BaselineRows();
        rows.meansByDay.putAll(in.getMap(in::getLong, () -> new BaselineRows.Means(in.getDouble(), in.getFloats())));
        rows.hints.putAll(in.getMap(in::getLong, in::getFloats));
        rows.ranges = in.getOptional(in::getFloats);
        return new FittedDay.Level(fit, rows);
    }
}
