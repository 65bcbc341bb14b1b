package io.totostreams.pipeline.internal.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.ConnectException;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.http.HttpRequest;
import java.util.Base64;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/** What the clients of a URL from the settings share. It may hold a password, which no message may. */
public final class Urls {
    private Urls() {}

    /** Empty unless it is an HTTP URL with a host. */
    public static Optional<URI> parse(String text) {
        try {
            return Optional.of(new URI(text)).filter(url -> text.matches("https?://.*") && url.getHost() != null);
        } catch (URISyntaxException e) {
            return Optional.empty();
        }
    }

    /** Calendar programs hand out {@code webcal://} addresses, which are served over HTTPS. */
    public static Optional<URI> ofCalendar(String text) {
        return parse(text.strip().replaceFirst("(?i)^webcals?://", "https://"));
    }

    /** The JDK's client would refuse others with an error that quotes the value, which may be a secret. */
    public static boolean areHeaders(Map<String, String> headers) {
        try {
            headers.forEach(HttpRequest.newBuilder()::header);
            return true;
        } catch (IllegalArgumentException e) {
            return false;
        }
    }

    public static URI withoutPassword(URI url) {
        return URI.create(url.toString().replaceFirst("//[^/]*@", "//"));
    }

    /** Fit for a log: a query may hold a key too. */
    public static String name(URI url) {
        return withoutPassword(url).toString().replaceFirst("[?#].*", "");
    }

    /** A request to a URL, with the password that the URL holds as its authorization. */
    public static HttpRequest.Builder request(URI url, Map<String, String> headers) {
        HttpRequest.Builder request = HttpRequest.newBuilder(withoutPassword(url));
        Optional.ofNullable(url.getUserInfo()).ifPresent(userInfo -> request.header("Authorization", basic(userInfo)));
        headers.forEach(request::setHeader);
        return request;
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
