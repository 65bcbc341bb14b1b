package io.totostreams.ensembles.internal.mixing;

import io.totostreams.ensembles.internal.gate.Gate;
import io.totostreams.forecaster.internal.inference.CheckpointModel;
import io.totostreams.forecaster.internal.inference.ContextPolicy;
import io.totostreams.forecaster.internal.inference.Engine;
import io.totostreams.forecaster.internal.inference.Forecaster;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.forecaster.internal.runtime.Device;
import io.totostreams.forecaster.internal.toto.GrowingContext;
import java.math.BigInteger;
import java.util.Collection;
import java.util.IntSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** A bundle's folder as a model. Its members share one context, which is whole patches for them all. */
public record Ensemble(Content content, Pool pool, Map<String, Model> members) implements Model {
    /** The members share one context, and Toto can keep its cache only with its own policy. */
    @Override
    public ContextPolicy contextPolicy() {
        return GrowingContext.INSTANCE;
    }

    @Override
    public int patchSize() {
        return patchSizeOf(members.values());
    }

    @Override
    public int contextLength() {
        return contextLengthOf(members.values());
    }

    public static int patchSizeOf(Collection<Model> members) {
        return members.stream()
                .map(member -> BigInteger.valueOf(member.patchSize()))
                .reduce(BigInteger.ONE, (a, b) -> a.multiply(b).divide(a.gcd(b)))
                .intValueExact();
    }

    /** The shortest of its checkpoints', since only they were trained on a length. */
    public static int contextLengthOf(Collection<Model> members) {
        IntSummaryStatistics ofCheckpoints = members.stream()
                .filter(CheckpointModel.class::isInstance)
                .mapToInt(Model::contextLength)
                .summaryStatistics();
        return ofCheckpoints.getCount() > 0
                ? ofCheckpoints.getMin()
                : members.iterator().next().contextLength();
    }

    @Override
    public List<String> learnedCovariates() {
        return members.values().stream()
                .flatMap(member -> member.learnedCovariates().stream())
                .distinct()
                .toList();
    }

    @Override
    public String description() {
        return id() + " (a mix of " + String.join(", ", members.keySet()) + ")";
    }

    @Override
    public Loaded load(Compute compute) {
        Running running = new Running(this, new Gate(content.folder()), new LinkedHashMap<>());
        try {
            members.forEach((name, member) -> running.members().put(name, member.load(compute)));
        } catch (RuntimeException e) {
            running.close();
            throw e;
        }
        return running;
    }

    private record Running(Ensemble model, Gate gate, Map<String, Loaded> members) implements Loaded {
        @Override
        public Device device() {
            return members.values().stream().anyMatch(member -> member.device() == Device.CUDA)
                    ? Device.CUDA
                    : Device.CPU;
        }

        @Override
        public long cacheBytesPerStep() {
            return members.values().stream()
                    .mapToLong(Loaded::cacheBytesPerStep)
                    .sum();
        }

        /** Each member's share of the budget holds the same number of series. */
        long shareOf(Loaded member, long budgetBytes) {
            return budgetBytes / Math.max(1, cacheBytesPerStep()) * member.cacheBytesPerStep();
        }

        @Override
        public Engine newEngine(long budgetBytes) {
            Map<String, Engine> engines = new LinkedHashMap<>();
            members.forEach((name, member) -> engines.put(name, member.newEngine(shareOf(member, budgetBytes))));
            return new MixingEngine(this, engines, ConcurrentHashMap.newKeySet());
        }

        @Override
        public void close() {
            members.values().forEach(Loaded::close);
            gate.close();
        }
    }

    private record MixingEngine(Running loaded, Map<String, Engine> members, Set<String> reported) implements Engine {
        @Override
        public Forecaster newForecaster() {
            Map<String, Forecaster> forecasters = new LinkedHashMap<>();
            members.forEach((name, engine) -> forecasters.put(name, engine.newMember()));
            return new MixingForecaster(loaded.model(), loaded.gate(), forecasters, reported);
        }

        @Override
        public void setBudget(long budgetBytes) {
            members.values().forEach(member -> member.setBudget(loaded.shareOf(member.loaded(), budgetBytes)));
        }

        @Override
        public long cacheBytes() {
            return members.values().stream().mapToLong(Engine::cacheBytes).sum();
        }
    }
}
