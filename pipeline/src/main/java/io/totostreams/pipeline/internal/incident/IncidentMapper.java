package io.totostreams.pipeline.internal.incident;

import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.ByteWriter;
import io.totostreams.pipeline.internal.store.StoredFormat;
import io.totostreams.schemas.internal.json.JsonRecords;
import io.totostreams.schemas.internal.json.OutputParser;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.IncidentRecord;

/** The stored form of an incident: its public record, and what only the next alert needs. */
final class IncidentMapper {
    private static final StoredFormat FORMAT = new StoredFormat("incident", 1);

    private IncidentMapper() {}

    static byte[] toBytes(Incident incident) {
        ByteWriter out =
                FORMAT.writer().putBytes(JsonRecords.write(incident.record())).putLong(incident.joinedMillis);
        for (Incident.Escalation escalation : incident.escalations) {
            out.putText(escalation.alert().job())
                    .putText(escalation.alert().series())
                    .putText(escalation.alert().kind())
                    .putLong(escalation.millis())
                    .putText(escalation.urgency().name());
        }
        return out.toBytes();
    }

    static Incident fromBytes(byte[] bytes) {
        ByteReader in = FORMAT.reader(bytes);
        IncidentRecord record = OutputParser.incident(in.getBytes());
        Incident incident =
                new Incident(record.id(), record.scope(), record.startedAt().toEpochMilli());
        incident.joinedMillis = in.getLong();
        incident.changedMillis = record.timestamp().toEpochMilli();
        incident.alerts = record.alerts();
        incident.openAlerts = record.openAlerts();
        incident.pages = record.severity().equals(AlertRecord.PAGE);
        incident.replayed = record.replayed();
        incident.members.addAll(record.series());
        incident.escalations.addAll(in.getRest(() -> new Incident.Escalation(
                new AlertKey(in.getText(), in.getText(), in.getText()), in.getLong(), Urgency.valueOf(in.getText()))));
        return incident;
    }
}
