package io.totostreams.ensembles.internal.mixing;

import com.fasterxml.jackson.databind.JsonNode;
import io.totostreams.core.internal.io.JsonFiles;
import io.totostreams.ensembles.internal.features.Features;
import io.totostreams.ensembles.internal.features.Gaps;
import io.totostreams.ensembles.internal.gate.Frequency;
import io.totostreams.ensembles.internal.gate.Layout;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.model.BadInputException;
import io.totostreams.model.internal.source.Models;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Our one addition to the official layout: where each member is, and how the gate is fed.
 *
 * @param members by their names in the bundle: a model's usual name, or a path from the folder
 * @param fillGaps whether the gate was trained on features of windows whose gaps were filled
 * @param trust how much the members' {@link TrackRecord} counts beside the gate; at 0 they are not tried
 */
public record Pool(Map<String, String> members, @Nullable String domain, boolean fillGaps, double trust) {
    public static final String FILE = Models.ENSEMBLE_FILE;

    public static final String MEMBERS_FOLDER = "members";

    private static final int REWEIGH_STEPS = 256;
    private static final int MOST_TRUST = 100;

    static Pool read(Path folder, Layout layout) {
        Path file = folder.resolve(FILE);

        JsonNode json = JsonFiles.read(file);
        Map<String, String> members = new LinkedHashMap<>();
        json.path("members").forEachEntry((name, where) -> members.put(name, where.asText()));
        if (members.isEmpty() || !layout.members().containsAll(members.keySet())) {
            throw new BadInputException(file + " must map some of the members in " + Layout.MEMBERS_FILE + ", "
                    + layout.members() + ", to models, but maps " + members.keySet());
        }
        json.fieldNames().forEachRemaining(key -> {
            if (!List.of("members", "domain", "fillGaps", "trust").contains(key)) {
                throw new BadInputException(
                        file + " has the unknown key '" + key + "'; it takes members, domain, fillGaps and trust");
            }
        });
        if (json.has("fillGaps") && !json.get("fillGaps").isBoolean()) {
            throw new BadInputException(file + ": fillGaps must be true or false, but is " + json.get("fillGaps"));
        }
        double trust = json.path("trust").asDouble();
        if (json.has("trust") && !(json.get("trust").isNumber() && trust >= 0 && trust <= MOST_TRUST)) {
            throw new BadInputException(
                    file + ": trust must be a number from 0 to " + MOST_TRUST + ", but is " + json.get("trust"));
        }
        return new Pool(
                members, json.path("domain").textValue(), json.path("fillGaps").asBoolean(), trust);
    }

    /** Such a name must never be looked for on the hub, though {@code members/tuned} is a valid id there. */
    static boolean isPath(String where) {
        return where.startsWith(MEMBERS_FOLDER + "/") || where.startsWith(".") || where.endsWith(".onnx");
    }

    /**
     * How many steps at the start of a context the features see. The number changes seldom as a context grows, and
     * depends on nothing else, so weights can be kept from one forecast to the next and a stream still equals a file.
     */
    static int weighedSteps(int contextSteps) {
        return contextSteps < REWEIGH_STEPS
                ? Integer.highestOneBit(contextSteps)
                : contextSteps - contextSteps % REWEIGH_STEPS;
    }

    /** The gate's input for one series of a request. */
    public float[] row(Layout layout, ForecastRequest request, int series) {
        Frequency frequency = Frequency.of(request.interval());
        long end = request.contextStart() + weighedSteps(request.contextSteps());
        double[] window =
                request.histories().get(series).read(Math.max(request.contextStart(), end - frequency.window()), end);
        return layout.row(
                Features.of(fillGaps ? Gaps.fill(window, frequency.season()) : window, frequency.season()),
                new Layout.Scalars(
                        frequency.name(),
                        domain,
                        frequency.season(),
                        request.horizon(),
                        request.series().size()));
    }
}
