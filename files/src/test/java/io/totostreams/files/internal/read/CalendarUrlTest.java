package io.totostreams.files.internal.read;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpServer;
import io.totostreams.model.BadInputException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class CalendarUrlTest {
    private static final String SALE =
            "BEGIN:VCALENDAR\nBEGIN:VEVENT\nDTSTART:20260501T090000Z\nEND:VEVENT\nEND:VCALENDAR\n";

    private HttpServer server;
    private CalendarUrl calendar;
    private volatile int status = 200;
    private volatile String body = SALE;

    @BeforeEach
    void serve() throws IOException {
        server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext("/", exchange -> {
            try (exchange) {
                exchange.sendResponseHeaders(
                        exchange.getRequestHeaders().containsKey("Authorization") ? status : 401, 0);
                exchange.getResponseBody().write(body.getBytes(UTF_8));
            }
        });
        server.start();
        calendar = new CalendarUrl(URI.create("http://me:s3cret@127.0.0.1:"
                + server.getAddress().getPort() + "/s3cret/" + UUID.randomUUID() + ".ics?key=s3cret"));
    }

    @AfterEach
    void stop() {
        server.stop(0);
    }

    @Test
    void eachFailureLeavesTheLastGoodCopyAndNoMessageHasTheSecret() {
        List<IcsFile.Event> good = read();
        assertThat(good).hasSize(1);
        assertThat(calendar.defaultName()).isEqualTo("calendar");

        Map<String, Runnable> faults = new LinkedHashMap<>();
        faults.put("is not an iCalendar file", () -> body = "<html>Sign in</html>");
        faults.put("is larger than 16 MiB", () -> body = SALE + " ".repeat(CalendarUrl.MAX_MEBIBYTES << 20));
        faults.put("status 503", () -> {
            body = "";
            status = 503;
        });
        faults.put("cannot be fetched", this::stop);
        faults.forEach((cause, fault) -> {
            fault.run();
            assertThat(ReadsTables.logged(() -> assertThat(read()).isEqualTo(good)))
                    .contains(cause, "using the copy of")
                    .doesNotContain("s3cret");
        });
    }

    @Test
    void withNoCopyAFailureIsAnError() {
        status = 404;

        assertThatThrownBy(this::read)
                .isInstanceOf(BadInputException.class)
                .hasMessageMatching("the calendar at 127.0.0.1:\\d+ answered with status 404");
    }

    private List<IcsFile.Event> read() {
        return calendar.eventsOrLastCopy(ZoneOffset.UTC, Instant.parse("2027-01-01T00:00:00Z"));
    }
}
