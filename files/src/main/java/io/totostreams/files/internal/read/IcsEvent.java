package io.totostreams.files.internal.read;

import io.totostreams.schemas.internal.json.Effects;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.temporal.ChronoUnit;
import java.time.temporal.Temporal;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import net.fortuna.ical4j.model.Parameter;
import net.fortuna.ical4j.model.Property;
import net.fortuna.ical4j.model.Recur;
import net.fortuna.ical4j.model.component.VEvent;
import net.fortuna.ical4j.model.property.Categories;
import net.fortuna.ical4j.model.property.DateListProperty;
import net.fortuna.ical4j.model.property.DateProperty;
import net.fortuna.ical4j.model.property.RDate;
import org.jspecify.annotations.Nullable;

/**
 * One VEVENT. The library's own expansion misses exceptions that are given in another zone, and moves occurrences that
 * fall in a skipped hour, so it only expands the rule in local time.
 *
 * @param floating the zone of dates, and of times that name none
 */
record IcsEvent(VEvent event, ZoneId floating) {
    /** The property in which {@link IcsFile} puts the hours and minutes of a DURATION that has days too. */
    static final String MORE_TIME = "X-TOTO-MORE-TIME";

    private static final Pattern EFFECT_LINE = Pattern.compile("(?im)(?:^|>)\\s*toto[ -]effect: *([^%\\n<]{1,20}%)");

    /** A time, and whether it was only a date. */
    private record Moment(ZonedDateTime time, boolean allDay) {}

    String uid() {
        return text(Property.UID)
                .orElseGet(() -> text(Property.SUMMARY).orElse("") + "@"
                        + text(Property.DTSTART).orElse(""));
    }

    String describe() {
        return "the event '" + Sheet.abbreviate(text(Property.SUMMARY).orElseGet(this::uid)) + "'";
    }

    int sequence() {
        return text(Property.SEQUENCE).map(Integer::parseInt).orElse(0);
    }

    Optional<Instant> replaces() {
        return moment(Property.RECURRENCE_ID).map(moment -> moment.time().toInstant());
    }

    /** As {@link #replaces}, for an all-day event: Exchange names its occurrences by a time, not a date. */
    Optional<Instant> replacesDay() {
        return moment(Property.RECURRENCE_ID)
                .map(moment -> dayMeant(moment).atStartOfDay(floating).toInstant());
    }

    boolean isAllDay() {
        return start().allDay();
    }

    boolean replacesLaterOnes() {
        return event.getProperty(Property.RECURRENCE_ID)
                .flatMap(id -> id.getParameter(Parameter.RANGE))
                .isPresent();
    }

    /** Empty if this cancels it. Later occurrences move by as much on the wall clock as the first did. */
    Optional<IcsFile.Event> inPlaceOf(Instant original, Instant firstReplaced) {
        if (isCancelled()) {
            return Optional.empty();
        }
        ZonedDateTime start = start().time();
        Duration shift =
                Duration.between(LocalDateTime.ofInstant(firstReplaced, start.getZone()), start.toLocalDateTime());
        ZonedDateTime moved =
                LocalDateTime.ofInstant(original, start.getZone()).plus(shift).atZone(start.getZone());
        return Optional.of(occurrence(original, moved, endFor(moved)));
    }

    List<IcsFile.Event> occurrences(Instant until, int room) {
        if (isCancelled()) {
            return List.of();
        }
        ZonedDateTime first = start().time();
        List<ZonedDateTime> starts = new ArrayList<>(List.of(first));
        event.getProperties(Property.RRULE)
                .forEach(rule -> starts.addAll(repeats(rule.getValue(), first, until, room)));
        if (starts.size() > room) {
            throw new IllegalArgumentException("it takes the calendar past " + IcsFile.MAX_EVENTS + " occurrences");
        }
        listed(Property.RDATE)
                .forEach(date -> starts.add(date.allDay() ? date.time().with(first.toLocalTime()) : date.time()));
        List<Moment> exceptions = listed(Property.EXDATE);
        Set<Instant> ruledOut = ruledOut(first, until);
        Predicate<Instant> excepted = start -> ruledOut.contains(start)
                || exceptions.stream()
                        .anyMatch(except -> (except.allDay() || isAllDay())
                                ? dayMeant(except).equals(LocalDate.ofInstant(start, first.getZone()))
                                : except.time().toInstant().equals(start));
        return Stream.concat(
                        starts.stream().map(start -> occurrence(start.toInstant(), start, endFor(start))), periods())
                .filter(occurrence -> !excepted.test(occurrence.start()))
                .toList();
    }

    /** Those after the first, which COUNT includes whether or not it fits the rule. */
    private List<ZonedDateTime> repeats(String rule, ZonedDateTime first, Instant horizon, int room) {
        return matches(rule, first, horizon)
                .filter(time -> time.isAfter(first))
                .limit(Math.min(room, count(rule) - 1))
                .toList();
    }

    /** EXRULE has left the standard, but not older programs. */
    private Set<Instant> ruledOut(ZonedDateTime first, Instant horizon) {
        return event.getProperties(Property.EXRULE).stream()
                .map(Property::getValue)
                .flatMap(rule -> matches(rule, first, horizon).limit(Math.min(IcsFile.MAX_EVENTS, count(rule))))
                .map(ZonedDateTime::toInstant)
                .collect(Collectors.toSet());
    }

    private static int count(String rule) {
        int count = new Recur<Temporal>(rule).getCount();
        return count > 0 ? count : Integer.MAX_VALUE;
    }

    /** It leaves COUNT to the caller. UNTIL is inclusive. A time in a skipped hour comes an hour later on the clock. */
    private Stream<ZonedDateTime> matches(String rule, ZonedDateTime first, Instant horizon) {
        Recur<Temporal> given = new Recur<>(rule);
        Instant last = given.getUntil() == null ? Instant.MAX : lastInstant(given.getUntil(), first.getZone());
        Instant end = last.isBefore(horizon) ? last : horizon;
        LocalDateTime seed = first.toLocalDateTime();
        String endless = rule.replaceAll("(?i)(UNTIL|COUNT)=[^;]*;?", "").replaceAll(";$", "");
        // The library would take the start of the week from the locale.
        return new Recur<LocalDateTime>(given.getWeekStartDay() == null ? endless + ";WKST=MO" : endless)
                .getDatesAsStream(
                        seed,
                        seed,
                        LocalDateTime.ofInstant(end, first.getZone()).plusDays(1),
                        -1)
                .filter(local -> !local.isBefore(seed))
                .map(local -> local.atZone(first.getZone()))
                .takeWhile(time -> !time.toInstant().isAfter(end));
    }

    private Instant lastInstant(Temporal until, ZoneId zone) {
        Moment moment = moment(until, zone);
        return moment.allDay() || isAllDay()
                ? dayMeant(moment).plusDays(1).atStartOfDay(zone).toInstant().minusMillis(1)
                : moment.time().toInstant();
    }

    /**
     * The day that a time stands for. In UTC it is a midnight of the writer's zone, or the minute before the next one,
     * and the zone is lost; all but the remotest are less than ten and a half hours west of it.
     */
    private static LocalDate dayMeant(Moment moment) {
        ZonedDateTime time = moment.time();
        if (moment.allDay() || !time.getZone().equals(ZoneOffset.UTC)) {
            return time.toLocalDate();
        }
        LocalDate nearest = time.plusSeconds(1).plusHours(13).plusMinutes(29).toLocalDate();
        return time.getMinute() == 59 || time.getSecond() == 59 ? nearest.minusDays(1) : nearest;
    }

    /** Days last as long as they do on the calendar, and an end time gives every occurrence the same exact length. */
    private ZonedDateTime endFor(ZonedDateTime start) {
        Moment first = start();
        Optional<Moment> end = moment(Property.DTEND);
        if (end.isPresent() && !first.allDay()) {
            return start.plus(Duration.between(first.time(), end.get().time()));
        }
        if (end.isPresent()) {
            long days = ChronoUnit.DAYS.between(
                    first.time().toLocalDate(), end.get().time().toLocalDate());
            // Many programs end a one-day event on the day that it starts.
            return start.plusDays(days == 0 ? 1 : days);
        }
        return event.<net.fortuna.ical4j.model.property.Duration>getProperty(Property.DURATION)
                .map(length -> start.plus(length.getDuration())
                        .plus(text(MORE_TIME).map(Duration::parse).orElse(Duration.ZERO)))
                .orElse(start.plusDays(first.allDay() ? 1 : 0));
    }

    private Stream<IcsFile.Event> periods() {
        return event.<RDate<Temporal>>getProperties(Property.RDATE).stream().flatMap(dates -> {
            ZoneId zone = dates.getParameter(Parameter.TZID)
                    .map(Parameter::getValue)
                    .filter(ZoneId.getAvailableZoneIds()::contains)
                    .map(ZoneId::of)
                    .orElse(start().time().getZone());
            return dates.getPeriods().orElse(Set.of()).stream().map(period -> {
                ZonedDateTime start = moment(period.getStart(), zone).time();
                return occurrence(
                        start.toInstant(), start, moment(period.getEnd(), zone).time());
            });
        });
    }

    private IcsFile.Event occurrence(Instant original, ZonedDateTime start, ZonedDateTime end) {
        if (end.isBefore(start)) {
            throw new IllegalArgumentException(
                    "it ends at " + end.toInstant() + ", before it starts at " + start.toInstant());
        }
        boolean recurs = !event.getProperties(Property.RRULE, Property.RDATE, Property.RECURRENCE_ID)
                .isEmpty();
        List<String> categories = event.<Categories>getProperties(Property.CATEGORIES).stream()
                .flatMap(list -> list.getCategories().getTexts().stream())
                .map(String::strip)
                .filter(category -> !category.isEmpty())
                .toList();
        return new IcsFile.Event(
                recurs ? uid() + "/" + original : uid(),
                start.toInstant(),
                end.toInstant(),
                text(Property.SUMMARY).stream().toList(),
                categories,
                effect());
    }

    /** Few calendar programs let a user add a property, so a line of the description will do too. */
    private @Nullable Double effect() {
        Optional<String> written = text("X-TOTO-EFFECT")
                .or(() -> text(Property.DESCRIPTION)
                        .map(text ->
                                EFFECT_LINE.matcher(text.replace("&nbsp;", " ").replace('\u00A0', ' ')))
                        .filter(Matcher::find)
                        .map(line -> line.group(1)));
        return written.map(text -> Effects.parse(text)
                        .orElseThrow(() -> new IllegalArgumentException("its effect must be " + Effects.EXPECTED
                                + ", but is '" + Sheet.abbreviate(text) + "'")))
                .orElse(null);
    }

    boolean isCancelled() {
        return text(Property.STATUS).filter("CANCELLED"::equalsIgnoreCase).isPresent();
    }

    private Moment start() {
        return moment(Property.DTSTART).orElseThrow(() -> new IllegalArgumentException("it has no DTSTART"));
    }

    private List<Moment> listed(String name) {
        ZoneId zone = start().time().getZone();
        return event.<DateListProperty<Temporal>>getProperties(name).stream()
                .filter(list -> !(list instanceof RDate<Temporal> dates
                        && dates.getPeriods().isPresent()))
                .flatMap(list -> list.getDates().stream())
                .map(date -> moment(date, zone))
                .toList();
    }

    private Optional<Moment> moment(String name) {
        return event.<DateProperty<Temporal>>getProperty(name)
                .map(DateProperty::getDate)
                .map(date -> moment(date, floating));
    }

    private static Moment moment(Temporal time, ZoneId zone) {
        if (time instanceof LocalDate date) {
            return new Moment(date.atStartOfDay(zone), true);
        }
        if (time instanceof LocalDateTime local) {
            return new Moment(local.atZone(zone), false);
        }
        return new Moment(
                time instanceof Instant instant ? instant.atZone(ZoneOffset.UTC) : ZonedDateTime.from(time), false);
    }

    private Optional<String> text(String name) {
        return event.getProperty(name)
                .map(Property::getValue)
                .map(String::strip)
                .filter(text -> !text.isEmpty());
    }
}
