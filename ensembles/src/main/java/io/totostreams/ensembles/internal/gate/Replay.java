package io.totostreams.ensembles.internal.gate;

import static io.totostreams.model.internal.network.Dimensions.DECILES;

import io.totostreams.core.internal.io.FileErrors;
import io.totostreams.model.BadInputException;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Mixes the stored predictions of one of a bundle's datasets, a window at a time. */
public final class Replay implements AutoCloseable {
    private static final String FEATURES = "test_features";
    private static final String PREDICTIONS_FILE = "test_predictions.npz";

    private final Gate gate;
    private final String bucket;
    private final Layout.Scalars scalars;
    private final List<NpzArray> opened = new ArrayList<>();
    private final Map<Integer, NpzArray> predictions = new TreeMap<>();

    private long dropped;

    private Replay(Gate gate, Path bundle, String dataset) {
        this.gate = gate;
        Path file = bundle.resolve(FEATURES).resolve(dataset).resolve("test_metadata.npz");
        this.scalars = new Layout.Scalars(
                scalar(file, "freq", NpzArray::text),
                scalar(file, "domain", NpzArray::text),
                whole(file, "seasonality"),
                whole(file, "prediction_length"),
                whole(file, "num_variates"));
        this.bucket = Frequency.bucket(scalars.frequency(), dataset.substring(dataset.lastIndexOf('_') + 1));
    }

    /**
     * What a dataset gave.
     *
     * @param dropped members' forecasts that were not finite
     * @param weights each present member's mean
     * @param losses of the ensemble, the equal mean and each present member; none without actuals
     */
    public record Result(
            String bucket, int windows, long dropped, Map<String, Double> weights, Map<String, Loss> losses) {}

    /** Those of one bucket come together, so that its booster is loaded once. */
    public static Map<String, List<String>> datasetsByBucket(Gate gate, Path bundle) {
        try (Stream<Path> folders = Files.list(bundle.resolve(FEATURES))) {
            return folders.filter(Files::isDirectory)
                    .map(folder -> String.valueOf(folder.getFileName()))
                    .filter(name -> !name.startsWith("."))
                    .sorted()
                    .collect(Collectors.groupingBy(
                            dataset -> new Replay(gate, bundle, dataset).bucket, TreeMap::new, Collectors.toList()));
        } catch (IOException e) {
            throw FileErrors.cannotRead(bundle.resolve(FEATURES), e);
        }
    }

    /** Writes {@code predictions} and {@code weights} as an .npz file. */
    public static Result run(Gate gate, Path bundle, String dataset, @Nullable Path actuals, OutputStream out)
            throws IOException {
        try (Replay replay = new Replay(gate, bundle, dataset);
                NpzWriter npz = new NpzWriter(out)) {
            List<double[]> weights = replay.weigh(bundle, dataset);
            return replay.mix(weights, actuals == null ? null : replay.keep(NpzArray.open(actuals, "actuals")), npz);
        }
    }

    @Override
    public void close() {
        opened.forEach(NpzArray::close);
    }

    private List<double[]> weigh(Path bundle, String dataset) {
        Path file = bundle.resolve(FEATURES).resolve(dataset).resolve("test_features.npz");
        NpzArray nameArray = keep(NpzArray.open(file, "feature_names"));
        List<String> names = Stream.generate(nameArray::text)
                .limit(nameArray.requireShape(-1)[0])
                .toList();
        if (Collections.disjoint(names, gate.layout().columns())) {
            throw new BadInputException(file + " has none of the features in " + Layout.COLUMNS_FILE);
        }
        NpzArray rows = keep(NpzArray.open(file, "X"));
        int windows = rows.requireShape(-1, names.size())[0];
        List<String> members = gate.layout().members();
        for (int member = 0; member < members.size(); member++) {
            int index = member;
            NpzArray.find(
                            bundle.resolve("test_predictions")
                                    .resolve(members.get(member))
                                    .resolve(dataset)
                                    .resolve(PREDICTIONS_FILE),
                            "predictions")
                    .map(this::keep)
                    .ifPresent(array -> predictions.put(index, array));
        }
        if (predictions.isEmpty()) {
            throw new BadInputException("no member of " + bundle + " has predictions for " + dataset);
        }
        predictions.values().forEach(array -> array.requireShape(windows, DECILES, scalars.horizon()));
        List<double[]> weights = new ArrayList<>();
        for (int window = 0; window < windows; window++) {
            double[] values = rows.numbers(names.size());
            Map<String, Double> features = new HashMap<>();
            IntStream.range(0, values.length).forEach(i -> features.put(names.get(i), values[i]));
            weights.add(Weights.softmax(
                    gate.margins(bucket, gate.layout().row(features, scalars)), predictions::containsKey));
        }
        return weights;
    }

    private Result mix(List<double[]> weights, @Nullable NpzArray actuals, NpzWriter npz) throws IOException {
        List<String> members = gate.layout().members();
        Map<String, Loss> losses = new LinkedHashMap<>();
        if (actuals != null) {
            actuals.requireShape(weights.size(), scalars.horizon());
        }
        npz.start("predictions", weights.size(), DECILES, scalars.horizon());
        for (double[] ofWindow : weights) {
            double[][] forecasts = new double[members.size()][];
            predictions.forEach(
                    (member, array) -> forecasts[member] = array.numbers((long) DECILES * scalars.horizon()));
            double[] equal = withoutFailed(forecasts, ofWindow);
            double[] mixed = Weights.mix(ofWindow, member -> forecasts[member], DECILES * scalars.horizon());
            npz.put(mixed);
            if (actuals != null) {
                double[] actual = actuals.numbers(scalars.horizon());
                losses.computeIfAbsent("ensemble", name -> new Loss()).add(mixed, actual);
                losses.computeIfAbsent("equal weights", name -> new Loss())
                        .add(Weights.mix(equal, member -> forecasts[member], mixed.length), actual);
                predictions
                        .keySet()
                        .forEach(member -> losses.computeIfAbsent(members.get(member), name -> new Loss())
                                .add(forecasts[member], actual));
            }
        }
        npz.start("weights", weights.size(), members.size());
        for (double[] ofWindow : weights) {
            npz.put(ofWindow);
        }
        Map<String, Double> means = new LinkedHashMap<>();
        predictions
                .keySet()
                .forEach(member -> means.put(
                        members.get(member),
                        weights.stream()
                                .mapToDouble(ofWindow -> ofWindow[member])
                                .average()
                                .orElse(Double.NaN)));
        return new Result(bucket, weights.size(), dropped, means, losses);
    }

    /**
     * Takes the weight from members whose forecast is not finite, unless that is all of them, and returns equal weights
     * for the rest. Datadog's notebook lets their NaN spread.
     */
    private double[] withoutFailed(double[][] forecasts, double[] weights) {
        Set<Integer> finite = predictions.keySet().stream()
                .filter(member -> Arrays.stream(forecasts[member]).allMatch(Double::isFinite))
                .collect(Collectors.toSet());
        double total = finite.stream().mapToDouble(member -> weights[member]).sum();
        Set<Integer> kept = total > 0 ? finite : predictions.keySet();
        if (kept.size() < predictions.size()) {
            Arrays.setAll(weights, member -> kept.contains(member) ? weights[member] / total : 0);
            dropped += predictions.size() - kept.size();
        }
        return Weights.equal(weights.length, kept::contains);
    }

    private NpzArray keep(NpzArray array) {
        opened.add(array);
        return array;
    }

    private static int whole(Path file, String name) {
        return scalar(file, name, array -> (int) array.numbers(1)[0]);
    }

    private static <T> T scalar(Path file, String name, Function<NpzArray, T> read) {
        try (NpzArray array = NpzArray.open(file, name)) {
            return read.apply(array);
        }
    }
}
