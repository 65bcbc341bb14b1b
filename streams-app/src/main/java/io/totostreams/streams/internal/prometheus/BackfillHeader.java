package io.totostreams.streams.internal.prometheus;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.totostreams.pipeline.internal.ingest.HistorySpan;
import io.totostreams.schemas.internal.json.JsonFields;
import io.totostreams.schemas.internal.json.MalformedRecordException;
import java.time.Instant;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.Headers;

/**
 * Marks a record of remote write as a span of one series' history.
 *
 * @param fromFile a file says nothing of kinds, so its series is a gauge unless it is known to be another
 */
public record BackfillHeader(HistorySpan.Cover cover, boolean fromFile) {
    public static final String NAME = "toto.backfill";

    private static final String MILLIS = "(-?\\d{1,15})";
    private static final Pattern TEXT = Pattern.compile("from=" + MILLIS + " to=" + MILLIS + "( continued)?( file)?");

    public static Optional<BackfillHeader> in(Headers headers) throws MalformedRecordException {
        Header header = headers.lastHeader(NAME);
        if (header == null) {
            return Optional.empty();
        }
        Matcher parts = TEXT.matcher(header.value() == null ? "" : new String(header.value(), UTF_8));
        if (!parts.matches()) {
            throw new MalformedRecordException("the header " + NAME + " is not one that backfill writes");
        }
        HistorySpan.Cover cover =
                new HistorySpan.Cover(millis(parts.group(1)), millis(parts.group(2)), parts.group(3) != null);
        return Optional.of(new BackfillHeader(cover, parts.group(4) != null));
    }

    public byte[] toBytes() {
        return ("from=" + cover.fromMillis() + " to=" + cover.toMillis() + (cover.continued() ? " continued" : "")
                        + (fromFile ? " file" : ""))
                .getBytes(UTF_8);
    }

    private static long millis(String digits) throws MalformedRecordException {
        Instant time = Instant.ofEpochMilli(Long.parseLong(digits));
        if (!JsonFields.isInRange(time)) {
            throw new MalformedRecordException("the header " + NAME + " has a time that is not in the years 1 to 9999");
        }
        return time.toEpochMilli();
    }
}
