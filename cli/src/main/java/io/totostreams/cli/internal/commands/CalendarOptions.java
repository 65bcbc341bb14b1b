package io.totostreams.cli.internal.commands;

import io.totostreams.files.internal.read.CalendarUrl;
import io.totostreams.files.internal.read.IcsFile;
import io.totostreams.forecaster.internal.covariates.CalendarEntry;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.Urls;
import io.totostreams.schemas.internal.json.Effects;
import io.totostreams.streams.internal.calendar.CalendarFeed;
import io.totostreams.streams.internal.calendar.CovariateSender;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import picocli.CommandLine.Option;

/** The options that name calendars for a file's forecasts, and say what to assume of their events. */
final class CalendarOptions {
    private static final Pattern NAMED_URL = Pattern.compile("(?i) *(?:([^=:/]+?) *= *)?((?:https?|webcals?)://.*)");

    /** Its path may be a secret, which the error of a missing file would print. */
    private static final Pattern MISTYPED_URL = Pattern.compile(".*://.*|([^=/]+=)?[\\w-]+([.:][\\w-]+)+/.*");

    @Option(
            names = "--calendar",
            paramLabel = "FILE|NAME=URL",
            description = "An iCalendar file or address, as a covariate. A file's is named after it.")
    private List<String> given = List.of();

    @Option(
            names = "--assume",
            paramLabel = "NAME=PERCENT",
            description = "What a calendar's coming events will do, such as launch=+30%%.")
    private Map<String, String> assumptions = Map.of();

    /** One calendar. {@code read} takes the zone of its all-day events, and how far to follow its rules. */
    record NamedCalendar(String name, BiFunction<ZoneId, Instant, List<IcsFile.Event>> read) {
        static NamedCalendar of(String text) {
            Matcher parts = NAMED_URL.matcher(text);
            if (!parts.matches()) {
                Path file = Path.of(text);
                if (!Files.exists(file) && MISTYPED_URL.matcher(text).matches()) {
                    throw new BadInputException(
                            "a calendar is neither a file nor an address that starts with https://, http:// or webcal://");
                }
                return new NamedCalendar(IcsFile.nameOf(file), (zone, until) -> IcsFile.read(file, zone, until));
            }
            CalendarUrl url = new CalendarUrl(Urls.ofCalendar(parts.group(2))
                    .orElseThrow(() -> new BadInputException(
                            "a calendar's address is not a URL; percent-encode any odd characters in it")));
            return new NamedCalendar(
                    Objects.requireNonNullElse(parts.group(1), url.defaultName()), url::eventsOrLastCopy);
        }
    }

    private List<NamedCalendar> added = List.of();

    /** Takes calendars that another option names. */
    void add(List<NamedCalendar> others) {
        added = others;
    }

    List<String> names() {
        return sources().stream().map(NamedCalendar::name).toList();
    }

    /**
     * Each calendar's entries by their keys, in the order in which the calendars were given, with the added ones last.
     */
    List<Map<String, CalendarEntry>> read(ZoneId zone, Instant until) {
        assumptions.keySet().stream()
                .filter(name -> !names().contains(name))
                .findFirst()
                .ifPresent(name -> {
                    throw new BadInputException("--assume names '" + name + "', which is not a calendar; "
                            + (names().isEmpty()
                                    ? "give one with --calendar"
                                    : "those given are " + String.join(", ", names())));
                });
        List<Map<String, CalendarEntry>> calendars = new ArrayList<>();
        for (NamedCalendar source : sources()) {
            String assumed = assumptions.get(source.name());
            Double effect = assumed == null ? null : effect("--assume " + source.name(), assumed);
            Map<String, CalendarEntry> entries = new LinkedHashMap<>();
            source.read()
                    .apply(zone, until)
                    .forEach(event -> entries.put(
                            calendars.size() + "/" + event.id(),
                            CalendarFeed.entry(CovariateSender.record(source.name(), Map.of(), event, effect))));
            calendars.add(entries);
        }
        return calendars;
    }

    static double effect(String option, String text) {
        return Effects.parse(text)
                .orElseThrow(() ->
                        new BadInputException(option + " must be " + Effects.EXPECTED + ", but is '" + text + "'"));
    }

    private List<NamedCalendar> sources() {
        return Stream.concat(given.stream().map(NamedCalendar::of), added.stream())
                .toList();
    }
}
