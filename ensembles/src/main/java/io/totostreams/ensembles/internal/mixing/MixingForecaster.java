package io.totostreams.ensembles.internal.mixing;

import static io.totostreams.model.internal.network.Dimensions.DECILES;

import io.totostreams.core.internal.series.Interval;
import io.totostreams.ensembles.internal.gate.Frequency;
import io.totostreams.ensembles.internal.gate.Gate;
import io.totostreams.ensembles.internal.gate.Weights;
import io.totostreams.forecaster.internal.covariates.Use;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.inference.Forecaster;
import io.totostreams.forecaster.internal.inference.GroupForecast;
import io.totostreams.model.BadInputException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Sums the members' deciles by the gate's weights. A member that fails is left out of that forecast. */
final class MixingForecaster implements Forecaster {
    private static final Logger LOG = LoggerFactory.getLogger(MixingForecaster.class);

    /** All that a request's margins depend on, but for the values themselves. */
    private record Window(long from, long to, List<String> series, Interval interval, int horizon) {}

    private record Weighing(Window window, List<float[]> margins) {}

    private final Ensemble ensemble;
    private final Gate gate;
    private final Map<String, Forecaster> members;
    private final Set<String> reported;
    /** The latest margins of each group, by the origin modulo the patch size, kept until their window changes. */
    private final Map<String, Map<Integer, Weighing>> weighings = new HashMap<>();

    /** {@code reported} holds the members whose failure has been logged. */
    MixingForecaster(Ensemble ensemble, Gate gate, Map<String, Forecaster> members, Set<String> reported) {
        this.ensemble = ensemble;
        this.gate = gate;
        this.members = members;
        this.reported = reported;
    }

    @Override
    public List<GroupForecast> forecast(List<ForecastRequest> requests) {
        Map<String, List<Optional<GroupForecast>>> answers = new LinkedHashMap<>();
        members.keySet().forEach(member -> answers.put(member, ask(member, requests)));
        return IntStream.range(0, requests.size())
                .mapToObj(i -> {
                    Map<String, GroupForecast> given = new LinkedHashMap<>();
                    answers.forEach((member, all) -> all.get(i).ifPresent(answer -> given.put(member, answer)));
                    return mix(requests.get(i), given);
                })
                .toList();
    }

    @Override
    public void historyChanged(String group, long step) {
        members.values().forEach(member -> member.historyChanged(group, step));
        weighings
                .getOrDefault(group, new HashMap<>())
                .values()
                .removeIf(weighing -> step < weighing.window().to());
    }

    @Override
    public void forget(String group) {
        members.values().forEach(member -> member.forget(group));
        weighings.remove(group);
    }

    @Override
    public void close() {
        members.values().forEach(Forecaster::close);
    }

    /** After a failure each request is tried alone, so that none suffers for what shared its batch. */
    private List<Optional<GroupForecast>> ask(String member, List<ForecastRequest> requests) {
        try {
            return Objects.requireNonNull(members.get(member)).forecast(requests).stream()
                    .map(Optional::of)
                    .toList();
        } catch (RuntimeException e) {
            report(member, String.valueOf(e.getMessage()));
            return requests.size() == 1
                    ? List.of(Optional.empty())
                    : requests.stream()
                            .map(request -> ask(member, List.of(request)).get(0))
                            .toList();
        }
    }

    private void report(String member, String cause) {
        if (reported.add(member)) {
            LOG.warn("{} goes without {} wherever it fails: {}", ensemble.id(), member, cause);
        }
    }

    private GroupForecast mix(ForecastRequest request, Map<String, GroupForecast> given) {
        List<String> names = gate.layout().members();
        List<float[]> margins = margins(request);
        double[][][] quantiles = new double[margins.size()][DECILES][];
        List<GroupForecast.Mix> mixes = new ArrayList<>();
        for (int series = 0; series < quantiles.length; series++) {
            int row = series;
            List<String> present = given.entrySet().stream()
                    .filter(answer -> answer.getValue().isFinite(row))
                    .map(Map.Entry::getKey)
                    .toList();
            if (present.isEmpty()) {
                throw new BadInputException("every member of " + ensemble.id() + " failed on "
                        + request.series().get(row));
            }
            double[] weights = Weights.softmax(margins.get(row), member -> present.contains(names.get(member)));
            Arrays.setAll(
                    quantiles[row],
                    level -> Weights.mix(
                            weights,
                            member -> Objects.requireNonNull(given.get(names.get(member)))
                                    .quantiles()[row][level],
                            request.horizon()));
            Map<String, Double> byName = new LinkedHashMap<>();
            present.forEach(member -> byName.put(member, weights[names.indexOf(member)]));
            List<String> failed = members.keySet().stream()
                    .filter(member -> !present.contains(member))
                    .toList();
            failed.forEach(member ->
                    report(member, "its forecast of " + request.series().get(row) + " is not finite"));
            mixes.add(new GroupForecast.Mix(byName, failed));
        }
        // Rounding could take a sum of bounded values just past the bound.
        request.clip(quantiles);
        return new GroupForecast(
                request,
                quantiles,
                uses(given),
                given.values().stream()
                        .mapToInt(GroupForecast::cachedPatches)
                        .max()
                        .orElse(0),
                mixes,
                List.of());
    }

    private static Map<String, Use> uses(Map<String, GroupForecast> given) {
        Map<String, Use> uses = new LinkedHashMap<>();
        given.values()
                .forEach(answer -> answer.covariates()
                        .forEach((name, use) ->
                                uses.merge(name, use, (first, other) -> other == Use.LEARNED ? other : first)));
        return uses;
    }

    private List<float[]> margins(ForecastRequest request) {
        Window window = new Window(
                request.contextStart(),
                request.contextStart() + Pool.weighedSteps(request.contextSteps()),
                request.series(),
                request.interval(),
                request.horizon());
        Map<Integer, Weighing> ofGroup = weighings.computeIfAbsent(request.group(), group -> new HashMap<>());
        int phase = Math.floorMod(request.origin(), ensemble.patchSize());
        Weighing weighing = ofGroup.get(phase);
        if (weighing == null || !weighing.window().equals(window)) {
            weighing = new Weighing(window, weigh(request));
            ofGroup.put(phase, weighing);
        }
        return weighing.margins();
    }

    private List<float[]> weigh(ForecastRequest request) {
        String bucket = Frequency.of(request.interval()).bucket(request.horizon());
        List<String> names = gate.layout().members();
        double trust = ensemble.pool().trust();
        float[][] record = trust == 0 ? new float[request.series().size()][names.size()] : trackRecord(request);
        return IntStream.range(0, record.length)
                .mapToObj(series -> TrackRecord.adjust(
                        gate.knows(bucket)
                                ? gate.margins(bucket, ensemble.pool().row(gate.layout(), request, series))
                                : new float[names.size()],
                        record[series],
                        trust))
                .toList();
    }

    private float[][] trackRecord(ForecastRequest request) {
        try {
            return TrackRecord.of(
                    request,
                    ensemble.patchSize(),
                    gate.layout().members().stream()
                            .<TrackRecord.Member>map(member -> trials -> members.containsKey(member)
                                    ? ask(member, trials)
                                    : Collections.nCopies(trials.size(), Optional.empty()))
                            .toList());
        } finally {
            members.values().forEach(member -> member.forget(TrackRecord.groupOf(request)));
        }
    }
}
