package io.totostreams.pipeline.internal.config;

import java.util.regex.Pattern;

/** Keeps secrets out of messages about settings. A slip of the pen can put one into any key or value. */
public final class Secrets {
    /** What follows one of these in a key is a value that has run into it. */
    static final Pattern END_OF_KEY = Pattern.compile("(?s)([:=\\s]).+");

    /** One of these that is left blank by a slip would leave the server open. */
    static final Pattern TOKEN_KEY = Pattern.compile("(.*\\.)?token");

    private static final Pattern NEXT_SETTING = Pattern.compile("(?s)([:=]).+");

    private Secrets() {}

    /** A key as far as it may be shown. */
    public static String key(String key) {
        return END_OF_KEY.matcher(key).replaceFirst("$1...");
    }

    /** A value up to where it may go on as another setting, or as a URL's password. */
    static String value(Object value) {
        return NEXT_SETTING.matcher(value.toString()).replaceFirst("$1...");
    }
}
