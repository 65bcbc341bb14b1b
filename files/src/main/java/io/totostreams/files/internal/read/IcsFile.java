package io.totostreams.files.internal.read;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.totostreams.model.BadInputException;
import io.totostreams.schemas.internal.json.Quoting;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Path;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import net.fortuna.ical4j.data.CalendarBuilder;
import net.fortuna.ical4j.data.ParserException;
import net.fortuna.ical4j.model.Component;
import net.fortuna.ical4j.model.Recur;
import net.fortuna.ical4j.model.component.VEvent;
import net.fortuna.ical4j.util.CompatibilityHints;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads the events of an iCalendar file (RFC 5545), with recurring ones expanded and cancelled ones left out. */
public final class IcsFile {
    /** How far beyond the present a rule that never ends is followed. */
    public static final Duration LOOK_AHEAD = Duration.ofDays(730);

    static final int MAX_EVENTS = 500_000;

    private static final Logger LOG = LoggerFactory.getLogger(IcsFile.class);

    private static final String EXTENSION = "(?i)\\.(ics|ical|icalendar)(\\.gz)?$";

    /** Properties that say nothing of when an event is. Servers write faulty ones, which must not cost the calendar. */
    private static final Pattern UNREAD = Pattern.compile(
            "(?i)(CREATED|DTSTAMP|LAST-MODIFIED|ATTENDEE|ORGANIZER|ATTACH|URL|TZURL|GEO|LOCATION|PRIORITY|TRIGGER|ACKNOWLEDGED|CONFERENCE|IMAGE)[:;]");

    /** The library would count such a length's days as 24 hours each, so it is given the two parts apart. */
    private static final Pattern DAYS_AND_TIME = Pattern.compile("(?i)^DURATION:\\+?P(\\d+D)(T.+)");

    /**
     * One occurrence.
     *
     * @param id stays the same when the occurrence is moved
     * @param summaries its summary, if it has one
     * @param effect what its writer assumes of it, as a share
     */
    public record Event(
            String id,
            Instant start,
            Instant end,
            List<String> summaries,
            List<String> categories,
            @Nullable Double effect) {}

    private IcsFile() {}

    public static boolean isCalendar(Path file) {
        return !nameOf(file).equals(String.valueOf(file.getFileName()));
    }

    public static String nameOf(Path file) {
        return String.valueOf(file.getFileName()).replaceFirst(EXTENSION, "");
    }

    /** {@code zone} is that of dates and of times that name none. */
    public static List<Event> read(Path file, ZoneId zone, Instant until) {
        return read(file.toString(), TextFile.bytes(file), zone, until);
    }

    /** {@code file} is what messages call it. */
    public static List<Event> read(String file, byte[] bytes, ZoneId zone, Instant until) {
        Map<String, List<IcsEvent>> byUid = new LinkedHashMap<>();
        for (VEvent parsed : parse(file, bytes)) {
            IcsEvent event = new IcsEvent(parsed, zone);
            byUid.computeIfAbsent(event.uid(), uid -> new ArrayList<>()).add(event);
        }
        List<Event> events = new ArrayList<>();
        for (List<IcsEvent> related : byUid.values()) {
            try {
                if (hasDuplicates(related)) {
                    LOG.warn(
                            "{}: {} has the UID of another, so only the last of them counts",
                            file,
                            Quoting.oneLine(related.get(0).describe()));
                }
                events.addAll(occurrences(related, until, MAX_EVENTS - events.size()));
            } catch (DateTimeException | IllegalArgumentException e) {
                throw new BadInputException(
                        file + ": " + related.get(0).describe() + " cannot be used: " + e.getMessage(), e);
            }
        }
        return events;
    }

    /** Events may share a UID only as versions of one another, or to replace single occurrences. */
    private static boolean hasDuplicates(List<IcsEvent> related) {
        List<Integer> sequences = related.stream()
                .filter(event -> event.replaces().isEmpty())
                .map(IcsEvent::sequence)
                .toList();
        return Set.copyOf(sequences).size() < sequences.size();
    }

    /** An event with a RECURRENCE-ID stands in for the occurrence that would have started then. */
    private static Collection<Event> occurrences(List<IcsEvent> related, Instant until, int room) {
        NavigableMap<Instant, Event> byOriginalStart = new TreeMap<>();
        List<IcsEvent> ordered = related.stream()
                .sorted(Comparator.comparing(
                                (IcsEvent event) -> event.replaces().orElse(Instant.MIN))
                        .thenComparingInt(IcsEvent::sequence))
                .toList();
        boolean allCancelled = false;
        boolean allDay = false;
        for (IcsEvent event : ordered) {
            Optional<Instant> replaced = allDay ? event.replacesDay() : event.replaces();
            if (replaced.isEmpty()) {
                allCancelled = event.isCancelled();
                allDay = !allCancelled && event.isAllDay();
                byOriginalStart.clear();
                event.occurrences(until, room).forEach(one -> byOriginalStart.put(one.start(), one));
                continue;
            }
            Set<Instant> affected = new TreeSet<>(
                    event.replacesLaterOnes()
                            ? byOriginalStart.tailMap(replaced.get()).keySet()
                            : Set.of());
            affected.add(replaced.get());
            affected.forEach(original -> byOriginalStart.compute(
                    original,
                    (key, old) -> event.inPlaceOf(original, replaced.get()).orElse(null)));
        }
        return allCancelled ? List.of() : byOriginalStart.values();
    }

    private static List<VEvent> parse(String file, byte[] bytes) {
        String text = unfolded(file, bytes).strip();
        if (!text.toUpperCase(Locale.ROOT).startsWith("BEGIN:VCALENDAR")) {
            throw new BadInputException(file + " is not an iCalendar file: it does not start with BEGIN:VCALENDAR");
        }
        CompatibilityHints.setHintEnabled(CompatibilityHints.KEY_RELAXED_PARSING, true);
        // By default the library gives up on a rule after 1,000 periods without an occurrence: six weeks of hours.
        System.setProperty(Recur.KEY_MAX_INCREMENT_COUNT, "100000");
        List<VEvent> events = new ArrayList<>();
        try {
            // A file may hold several calendars, one after another.
            for (String calendar : text.split("(?im)^(?=BEGIN:VCALENDAR)", -1)) {
                String lines = calendar.lines()
                        .map(String::strip)
                        .filter(line -> !line.isEmpty() && !UNREAD.matcher(line).lookingAt())
                        .map(line -> DAYS_AND_TIME
                                .matcher(line)
                                .replaceFirst("DURATION:P$1\r\n" + IcsEvent.MORE_TIME + ":P$2"))
                        .collect(Collectors.joining("\r\n", "", "\r\n"));
                events.addAll(
                        new CalendarBuilder().build(new StringReader(lines)).<VEvent>getComponents(Component.VEVENT));
            }
        } catch (IOException | ParserException | RuntimeException e) {
            throw new BadInputException(file + " is not valid iCalendar: " + e.getMessage(), e);
        }
        return events;
    }

    /** Lines are folded by bytes, so a fold inside a character must go before the file is decoded. */
    private static String unfolded(String file, byte[] bytes) {
        byte[] whole = new String(bytes, ISO_8859_1)
                .replaceAll("(?<=[\\x80-\\xff])\r?\n[ \t](?=[\\x80-\\xbf])", "")
                .getBytes(ISO_8859_1);
        return TextFile.text(file, whole, null).replaceAll("\n[ \t]", "");
    }
}
