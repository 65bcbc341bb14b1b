package io.totostreams.model.internal.hub;

import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A model on the Hugging Face hub: {@code owner/name}, or {@code owner/name@revision}. */
public record HubId(String repository, String revision) {
    private static final Pattern SYNTAX = Pattern.compile("(\\w[\\w.-]*/\\w[\\w.-]*)(?:@(\\w[\\w./+-]*))?");

    public static Optional<HubId> parse(String text) {
        Matcher parts = SYNTAX.matcher(text);
        if (!parts.matches() || text.contains("..")) {
            return Optional.empty();
        }
        return Optional.of(new HubId(parts.group(1), parts.group(2) == null ? "main" : parts.group(2)));
    }

    static boolean isCommit(String revision) {
        return revision.matches("[0-9a-f]{40}");
    }

    HubId at(String commit) {
        return new HubId(repository, commit);
    }

    @Override
    public String toString() {
        return revision.equals("main") ? repository : repository + "@" + revision;
    }
}
