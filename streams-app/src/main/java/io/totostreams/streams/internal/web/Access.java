package io.totostreams.streams.internal.web;

import io.javalin.http.Context;
import io.javalin.http.ForbiddenResponse;
import io.javalin.http.UnauthorizedResponse;
import io.totostreams.pipeline.internal.config.Http;
import io.totostreams.pipeline.internal.config.Selector;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.schemas.internal.json.Quoting;
import io.totostreams.streams.internal.ingest.Receivers;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Who may read, and who may send points. A token comes as a bearer's or as a password, for which a browser asks by
 * itself.
 *
 * @param hosts patterns, in lower case, for the names that are known to lead here
 */
record Access(@Nullable String pageToken, @Nullable String ingestToken, List<String> hosts) {
    private static final Set<String> RECEIVERS = Set.of(Receivers.REMOTE_WRITE_PATH, Receivers.OTLP_PATH);
    private static final Set<String> PROBES = Set.of("/health/live", "/health/ready");
    private static final Pattern ADDRESS = Pattern.compile("[\\d.]+|\\[.*]");

    /** {@code advertisedHost} is the name by which other instances call this one. */
    static Access of(Settings settings, String advertisedHost) {
        Http http = settings.http();
        List<String> hosts = new ArrayList<>(List.of("localhost", "*.localhost", http.host(), advertisedHost));
        hosts.addAll(http.allowedHosts());
        Optional.ofNullable(http.publicUrl()).map(URI::getHost).ifPresent(hosts::add);
        return new Access(
                http.token(),
                settings.ingest().token(),
                hosts.stream().map(Access::plain).toList());
    }

    void check(Context request) {
        // Names come from whoever can write a point, so nothing but our own files may run on the page.
        request.header("Content-Security-Policy", "default-src 'self'; base-uri 'none'; form-action 'self'");
        request.header("X-Content-Type-Options", "nosniff");
        String path = request.path().replaceFirst("/+$", "");
        boolean sends = RECEIVERS.contains(path);
        if (sends) {
            refuseOtherSites(request);
        }
        if (sends && ingestToken != null) {
            requireToken(request, ingestToken, "ingest.token");
        } else if (pageToken != null && !PROBES.contains(path)) {
            requireToken(request, pageToken, "http.token");
        } else if (!sends && !PROBES.contains(path) && !hasKnownHost(request)) {
            throw new ForbiddenResponse(
                    "the host " + Quoting.quoted(request.req().getServerName())
                            + " is not known here; add it to http.allowedHosts, or set http.token");
        }
    }

    /**
     * A browser names the page behind each POST, and a sender names none. A token is no proof here, since a browser
     * adds one that it remembers to any page's request.
     */
    private void refuseOtherSites(Context request) {
        String origin = request.header("Origin");
        if (origin != null
                && !(origin.replaceFirst("^https?://", "").equalsIgnoreCase(request.host()) && hasKnownHost(request))) {
            throw new ForbiddenResponse("a page of another site may not send points");
        }
    }

    /** Any site can point its own name at this server (DNS rebinding), but the browser still sends that name. */
    private boolean hasKnownHost(Context request) {
        String host = plain(request.req().getServerName());
        return ADDRESS.matcher(host).matches() || Selector.matchesAny(hosts, host);
    }

    private static String plain(String host) {
        return host.toLowerCase(Locale.ROOT).replaceFirst("\\.$", "");
    }

    private static void requireToken(Context request, String token, String setting) {
        byte[] given = given(Objects.requireNonNullElse(request.header("Authorization"), ""))
                .getBytes(StandardCharsets.UTF_8);
        if (!MessageDigest.isEqual(token.getBytes(StandardCharsets.UTF_8), given)) {
            request.header("WWW-Authenticate", "Basic realm=\"Toto Streams\", charset=\"UTF-8\"");
            throw new UnauthorizedResponse("give " + setting + " as a bearer token, or as the password of any user");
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
