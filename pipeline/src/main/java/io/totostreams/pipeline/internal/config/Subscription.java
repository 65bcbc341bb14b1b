package io.totostreams.pipeline.internal.config;

import io.totostreams.forecaster.internal.covariates.BuiltIn;
import io.totostreams.schemas.internal.json.Effects;
import java.net.URI;
import java.time.Duration;
import java.time.ZoneId;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One entry under {@code calendars}: an iCalendar URL whose events are sent on to the covariates topic.
 *
 * @param zone that of all-day events, and of times that name none; null takes the jobs'
 * @param effect for events that state none themselves
 */
public record Subscription(
        String name,
        URI url,
        Duration every,
        Map<String, String> tags,
        @Nullable ZoneId zone,
        @Nullable Double effect) {
    private static final Duration SHORTEST_WAIT = Duration.ofSeconds(1);

    private static final Setting<String> NAME =
            new Setting<>("name", null, Values::text, "The covariate that its events are.");
    private static final Setting<URI> URL = new Setting<>(
            "url",
            null,
            Subscription::url,
            "`https://`, `http://`, or `webcal://`, which stands for `https://`. It may hold `user:password@`."
                    + " Only its host is ever logged.");
    private static final Setting<Duration> EVERY =
            new Setting<>("every", "15m", Values::duration, "How often it is fetched.");
    private static final Setting<Map<String, String>> TAGS = new Setting<>(
            "tags", "{}", Values.map(Object::toString), "Its events reach the groups whose series all have these.");
    private static final Setting<ZoneId> TIME_ZONE = new Setting<>(
            "timeZone",
            null,
            Values::zone,
            "That of its all-day events. By default the jobs', if they agree, and otherwise UTC.");
    private static final Setting<Double> EFFECT = new Setting<>(
            "effect", null, Subscription::effect, "[What to assume](#assumptions) of its events, such as `+30%`.");

    static final List<Setting<?>> KEYS = List.of(NAME, URL, EVERY, TAGS, TIME_ZONE, EFFECT);

    /** The URL is often the only secret that guards a calendar. */
    @Override
    public String toString() {
        return "Subscription[" + name + "]";
    }

    /** Leaves out those that have a fault. */
    static List<Subscription> read(SettingsTree tree, Set<String> faults) {
        return Section.readEntries(
                "calendars", "{name: promo, url: https://host/promo.ics}", tree, faults, KEYS, Subscription::read);
    }

    private static Optional<Subscription> read(Section section, List<Subscription> earlier) {
        section.requireGiven(NAME);
        section.requireGiven(URL);
        section.require(
                section.get(EVERY).compareTo(SHORTEST_WAIT) >= 0, section.nameOf(EVERY) + " must be 1s or more");
        String name = section.find(NAME);
        URI url = section.find(URL);
        if (name == null || url == null) {
            return Optional.empty();
        }
        Map<String, String> tags = section.get(TAGS);
        section.require(
                BuiltIn.named(name).isEmpty(),
                section.nameOf(NAME) + " cannot be " + name + ", which is a built-in covariate");
        section.require(
                earlier.stream()
                        .noneMatch(other ->
                                other.name().equals(name) && other.tags().equals(tags)),
                "two calendars are named '" + name + "' and have the same tags; give each a name of its own");
        return Optional.of(
                new Subscription(name, url, section.get(EVERY), tags, section.find(TIME_ZONE), section.find(EFFECT)));
    }

    private static URI url(Object value) {
        return Urls.ofCalendar(value.toString())
                .orElseThrow(() -> new IllegalArgumentException(
                        "a URL such as https://host/promo.ics, with any odd characters percent-encoded"));
    }

    private static double effect(Object value) {
        return Effects.parse(value.toString()).orElseThrow(() -> new IllegalArgumentException(Effects.EXPECTED));
    }
}
