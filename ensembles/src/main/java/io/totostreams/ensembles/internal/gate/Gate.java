package io.totostreams.ensembles.internal.gate;

import io.totostreams.model.BadInputException;
import java.nio.FloatBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.IntStream;
import ml.dmlc.xgboost4j.java.Booster;
import ml.dmlc.xgboost4j.java.DMatrix;
import ml.dmlc.xgboost4j.java.XGBoostError;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Weighs a pool's members for a row of features. A bucket's booster is loaded when it is first asked. Thread-safe. */
public final class Gate implements AutoCloseable {
    /** The attribute in which our own boosters name the members that they weigh. */
    public static final String MEMBERS_ATTRIBUTE = "members";

    private static final Logger LOG = LoggerFactory.getLogger(Gate.class);
    /** Boosters that take no more than this are all checked at the start. */
    private static final long SMALL_MANIFEST_BYTES = 64 << 20;

    private final Path folder;
    private final Layout layout;
    private final Manifest manifest;
    private final Map<String, Booster> boosters = new HashMap<>();
    private final Set<String> unknown = new HashSet<>();

    public Gate(Path folder) {
        requireXgboost();
        this.folder = folder;
        this.layout = Layout.read(folder);
        this.manifest = new Manifest(folder);
        try {
            if (folder.resolve(Manifest.FILE).toFile().length() <= SMALL_MANIFEST_BYTES) {
                manifest.buckets()
                        .forEach(bucket ->
                                margins(bucket, new float[layout.columns().size()]));
            }
        } finally {
            close();
        }
    }

    public static void requireXgboost() {
        try {
            new DMatrix(new float[1], 1, 1, Float.NaN).dispose();
        } catch (LinkageError | XGBoostError e) {
            throw new BadInputException(
                    "ensembles need XGBoost, whose native library did not load; it needs OpenMP"
                            + " (libgomp1 on Debian): " + e,
                    e);
        }
    }

    public Layout layout() {
        return layout;
    }

    /** Whether it has a booster for this bucket. It logs a warning the first time that it meets one which it lacks. */
    public synchronized boolean knows(String bucket) {
        if (!manifest.buckets().contains(bucket) && !bucket.startsWith(Frequency.UNSTATED) && unknown.add(bucket)) {
            LOG.warn(
                    "the ensemble's gate was not trained for this interval and horizon ({}), so it favours none of {} in advance; it knows {}",
                    bucket,
                    layout.members(),
                    manifest.buckets());
        }
        return manifest.buckets().contains(bucket);
    }

    /** Each member's score before the softmax, in the layout's order; all zero in a bucket that the gate lacks. */
    public synchronized float[] margins(String bucket, float[] row) {
        if (!knows(bucket)) {
            return new float[layout.members().size()];
        }
        try {
            Booster booster = boosters.get(bucket);
            if (booster == null) {
                booster = manifest.load(bucket);
                boosters.put(bucket, booster);
                booster.setParam("nthread", 1);
                checkColumns(bucket, booster);
            }
            DMatrix matrix = matrix(layout, List.of(row));
            try {
                float[] margins = booster.predict(matrix, true)[0];
                require(
                        margins.length == layout.members().size(),
                        bucket,
                        "weighs " + margins.length + " members, but " + Layout.MEMBERS_FILE + " names "
                                + layout.members().size());
                require(
                        IntStream.range(0, margins.length).allMatch(i -> Float.isFinite(margins[i])),
                        bucket,
                        "gave a margin that is not finite");
                return margins;
            } finally {
                matrix.dispose();
            }
        } catch (XGBoostError e) {
            throw new BadInputException(
                    "XGBoost cannot use the booster for " + bucket + " in " + folder + ": "
                            + String.valueOf(e.getMessage()).lines().findFirst().orElse(""),
                    e);
        }
    }

    /** The caller disposes of it. */
    public static DMatrix matrix(Layout layout, List<float[]> rows) throws XGBoostError {
        FloatBuffer flat = FloatBuffer.allocate(rows.size() * layout.columns().size());
        rows.forEach(flat::put);
        DMatrix matrix = new DMatrix(flat.array(), rows.size(), layout.columns().size(), Float.NaN);
        matrix.setFeatureTypes(layout.types().toArray(String[]::new));
        return matrix;
    }

    /** Frees the boosters. It may still be used, and then loads them again. */
    @Override
    public synchronized void close() {
        boosters.values().forEach(Booster::dispose);
        boosters.clear();
    }

    private void checkColumns(String bucket, Booster booster) throws XGBoostError {
        require(
                booster.getNumFeature() == layout.columns().size(),
                bucket,
                "reads " + booster.getNumFeature() + " features, but " + Layout.COLUMNS_FILE + " names "
                        + layout.columns().size());
        String[] names = booster.getFeatureNames();
        require(
                names == null
                        || Arrays.stream(names).allMatch(Objects::isNull)
                        || Arrays.asList(names).equals(layout.columns()),
                bucket,
                "names other features than " + Layout.COLUMNS_FILE + ", or in another order");
        String weighed = booster.getAttr(MEMBERS_ATTRIBUTE);
        require(
                weighed == null || weighed.equals(layout.members().toString()),
                bucket,
                "weighs " + weighed + ", but " + Layout.MEMBERS_FILE + " names " + layout.members());
    }

    private void require(boolean holds, String bucket, String fault) {
        if (!holds) {
            close();
            throw new BadInputException("the booster for " + bucket + " in " + folder + " " + fault);
        }
    }
}
