package io.totostreams.ensembles.internal.members;

import static io.totostreams.model.internal.network.Dimensions.DECILES;

import ai.onnxruntime.NodeInfo;
import ai.onnxruntime.OnnxJavaType;
import ai.onnxruntime.OnnxTensor;
import ai.onnxruntime.OrtEnvironment;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtSession;
import ai.onnxruntime.TensorInfo;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.stats.Stats;
import io.totostreams.forecaster.internal.runtime.Engines;
import io.totostreams.model.BadInputException;
import java.nio.file.Path;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** Runs an ONNX model that has the signature in {@code docs/ensembles.md}, on the CPU. */
final class OnnxMethod implements SeriesMethod {
    private static final String CONTEXT = "context";
    private static final String HORIZON = "horizon";
    private static final String SEASON = "season";
    private static final String QUANTILES = "quantiles";

    private final Path file;
    private final OrtEnvironment runtime;
    private final OrtSession session;
    /** The context length that the graph demands; not positive if it takes any length. */
    private final long fixedLength;

    private final Set<String> inputNames;

    OnnxMethod(Path file, int threads) {
        // DJL must be first to start the runtime.
        Engines.get("OnnxRuntime");
        this.file = file;
        this.runtime = OrtEnvironment.getEnvironment();
        try (OrtSession.SessionOptions options = new OrtSession.SessionOptions()) {
            options.setIntraOpNumThreads(threads);
            options.addConfigEntry("session.force_spinning_stop", "1");
            session = runtime.createSession(file.toString(), options);
            NodeInfo input = session.getInputInfo().get(CONTEXT);
            long[] shape =
                    input != null && input.getInfo() instanceof TensorInfo tensor && tensor.type == OnnxJavaType.FLOAT
                            ? tensor.getShape()
                            : new long[0];
            if (shape.length != 2
                    || !Set.of(CONTEXT, HORIZON, SEASON).containsAll(session.getInputNames())
                    || !session.getOutputNames().contains(QUANTILES)) {
                String found = session.getInputNames() + " to " + session.getOutputNames();
                session.close();
                throw new BadInputException(file
                        + " must go from float context [series, steps] to quantiles [series, 9, horizon], but goes from "
                        + found);
            }
            fixedLength = shape[1];
            inputNames = session.getInputNames();
        } catch (OrtException e) {
            throw new BadInputException("ONNX Runtime cannot load " + file + ": " + e.getMessage(), e);
        }
    }

    @Override
    public double[][] forecast(double[] context, Interval interval, int horizon) {
        float[] steps = new float[fixedLength > 0 ? Math.toIntExact(fixedLength) : context.length];
        for (int i = 0, from = context.length - steps.length; i < steps.length; i++) {
            steps[i] = from + i < 0 ? Float.NaN : (float) context[from + i];
        }
        try (OnnxTensor values = OnnxTensor.createTensor(runtime, new float[][] {steps});
                OnnxTensor length = OnnxTensor.createTensor(runtime, new long[] {horizon});
                OnnxTensor season = OnnxTensor.createTensor(runtime, new long[] {interval.season()});
                OrtSession.Result result = session.run(
                        taken(Map.of(CONTEXT, values, HORIZON, length, SEASON, season)), Set.of(QUANTILES))) {
            if (!(result.get(0).getValue() instanceof float[][][] given)
                    || given.length != 1
                    || given[0].length != DECILES
                    || given[0][0].length < horizon) {
                throw new BadInputException(file + " must give float quantiles [1, 9, " + horizon
                        + " or more], but gave " + result.get(0).getInfo());
            }
            return Stats.byStep(horizon, step -> Stats.sorted(Stats.map(DECILES, level -> given[0][level][step])));
        } catch (OrtException e) {
            throw new BadInputException(file + " failed: " + e.getMessage(), e);
        }
    }

    private Map<String, OnnxTensor> taken(Map<String, OnnxTensor> offered) {
        return inputNames.stream().collect(Collectors.toMap(name -> name, offered::get));
    }

    @Override
    public void close() {
        try {
            session.close();
        } catch (OrtException e) {
            throw new IllegalStateException(e);
        }
    }
}
