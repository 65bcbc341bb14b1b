package io.totostreams.pipeline.internal.settings;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.ConnectException;
import java.net.URI;
import java.util.Base64;
import java.util.Objects;

/** What the clients of a URL from the settings share. It may hold a password, which no message may. */
public final class Urls {
    private Urls() {}

    public static URI withoutPassword(URI url) {
        return URI.create(url.toString().replaceFirst("//[^/]*@", "//"));
    }

    /** The value of an {@code Authorization} header. */
    public static String basic(String userInfo) {
        return "Basic " + Base64.getEncoder().encodeToString(userInfo.getBytes(UTF_8));
    }

    /** The JDK's client gives a failed connection no message. */
    public static String cause(IOException failure) {
        return failure instanceof ConnectException
                ? "cannot connect"
                : Objects.requireNonNullElse(
                        failure.getMessage(), failure.getClass().getSimpleName());
    }
}
