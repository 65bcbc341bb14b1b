package io.totostreams.streams.internal.web;

import io.javalin.http.Context;
import io.javalin.http.UnauthorizedResponse;
import io.totostreams.streams.internal.ingest.Receivers;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.util.Base64;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Who may read, and who may send points. A token comes as a bearer's or as a password, for which a browser asks by
 * itself.
 */
record Access(@Nullable String pageToken, @Nullable String ingestToken) {
    void check(Context request) {
        // Names come from whoever can write a point, so nothing but our own files may run on the page.
        request.header("Content-Security-Policy", "default-src 'self'; base-uri 'none'; form-action 'self'");
        request.header("X-Content-Type-Options", "nosniff");
        boolean sends = ingestToken != null
                && Set.of(Receivers.REMOTE_WRITE_PATH, Receivers.OTLP_PATH)
                        .contains(request.path().replaceFirst("/+$", ""));
        String token = sends ? ingestToken : pageToken;
        if (token == null
                || request.path().equals("/health/live")
                || request.path().equals("/health/ready")) {
            return;
        }
        byte[] given = given(Objects.requireNonNullElse(request.header("Authorization"), ""))
                .getBytes(StandardCharsets.UTF_8);
        if (!MessageDigest.isEqual(token.getBytes(StandardCharsets.UTF_8), given)) {
            request.header("WWW-Authenticate", "Basic realm=\"Toto Streams\", charset=\"UTF-8\"");
            throw new UnauthorizedResponse(
                    "give " + (sends ? "ingest" : "http") + ".token as a bearer token, or as the password of any user");
        }
    }

    private static String given(String header) {
        String credentials = header.substring(header.indexOf(' ') + 1).strip();
        if (!header.regionMatches(true, 0, "Basic ", 0, "Basic ".length())) {
            return credentials;
        }
        try {
            String pair = new String(Base64.getDecoder().decode(credentials), StandardCharsets.UTF_8);
            return pair.substring(pair.indexOf(':') + 1);
        } catch (IllegalArgumentException e) {
            return "";
        }
    }
}
