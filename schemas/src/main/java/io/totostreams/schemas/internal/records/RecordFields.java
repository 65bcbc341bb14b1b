package io.totostreams.schemas.internal.records;

import java.io.IOException;
import java.util.List;

/** The fields of each public record, listed once for both formats. */
public final class RecordFields {
    /** The keys of a forecast's quantiles. */
    public static final List<String> DECILES = List.of("0.1", "0.2", "0.3", "0.4", "0.5", "0.6", "0.7", "0.8", "0.9");

    private RecordFields() {}

    public static void point(MetricPoint point, FieldWriter out) throws IOException {
        out.text("metric", point.metric());
        out.texts("tags", point.tags());
        out.time("timestamp", point.timestamp());
        out.number("value", point.value());
    }

    public static void covariate(CovariateRecord covariate, FieldWriter out) throws IOException {
        out.text("name", covariate.name());
        out.texts("tags", covariate.tags());
        out.time("start", covariate.start());
        out.optional("end", covariate.end(), out::time);
        out.number("value", covariate.value());
        out.optional("effect", covariate.effect(), out::number);
    }

    public static void closedStep(ClosedStep step, FieldWriter out) throws IOException {
        subject(step.subject(), out);
        out.time("timestamp", step.timestamp());
        out.whole("intervalMs", step.intervalMs());
        out.number("value", step.value());
        out.flag("correction", step.correction());
        out.optionalRecord("judgedBy", step.judgedBy(), RecordFields::judge);
        out.whole("warmUpSteps", step.warmUpSteps());
        out.optional("unit", step.unit(), out::text);
        out.optional("skipped", step.verdict().skipped(), out::text);
        out.optional("normalLow", step.verdict().normalLow(), out::number);
        out.optional("normalHigh", step.verdict().normalHigh(), out::number);
        out.optional("score", step.verdict().score(), out::number);
        out.optionalRecord("anomaly", step.verdict().anomaly(), RecordFields::anomaly);
    }

    public static void alert(AlertRecord alert, FieldWriter out) throws IOException {
        subject(alert.subject(), out);
        out.text("kind", alert.kind());
        out.text("state", alert.firing() ? "firing" : "resolved");
        out.time("timestamp", alert.timestamp());
        out.time("startedAt", alert.startedAt());
        out.number("value", alert.value());
        out.record("expected", alert.expected(), RecordFields::range);
        out.time("breachAt", alert.breachAt());
        out.text("summary", alert.summary());
        out.flag("replayed", alert.replayed());
        out.number("normalLow", alert.extent().normalLow());
        out.number("normalHigh", alert.extent().normalHigh());
        out.number("worst", alert.extent().worst());
        out.number("score", alert.extent().score());
        out.text("resolution", alert.resolution());
        out.text("severity", alert.severity());
        out.text("incident", alert.incident());
        out.optional("chance", alert.extent().chance(), out::number);
    }

    public static void incident(IncidentRecord incident, FieldWriter out) throws IOException {
        out.text("id", incident.id());
        out.text("scope", incident.scope());
        out.text("state", incident.open() ? "open" : "closed");
        out.text("severity", incident.severity());
        out.time("timestamp", incident.timestamp());
        out.time("startedAt", incident.startedAt());
        out.whole("alerts", incident.alerts());
        out.whole("openAlerts", incident.openAlerts());
        out.records("series", incident.series(), RecordFields::member);
        out.flag("replayed", incident.replayed());
    }

    public static void forecast(Forecast forecast, FieldWriter out) throws IOException {
        subject(forecast.subject(), out);
        out.time("origin", forecast.origin());
        out.whole("intervalMs", forecast.intervalMs());
        out.time("contextStart", forecast.contextStart());
        out.whole("revision", forecast.revision());
        out.text("model", forecast.model());
        out.texts("covariates", forecast.covariates());
        out.numbers("weights", forecast.weights());
        out.arrays("quantiles", DECILES, forecast.quantiles());
        out.time("seasonalHistoryStart", forecast.seasonalHistoryStart());
        out.optionalRecord("outlook", forecast.outlook(), RecordFields::outlook);
        out.time("follows", forecast.follows());
        out.optionalRecord("total", forecast.total(), RecordFields::total);
        out.optional("cycle", forecast.cycle(), out::text);
    }

    public static void modelList(ModelList list, FieldWriter out) throws IOException {
        out.text("job", list.job());
        out.records("models", list.models(), RecordFields::model);
    }

    private static void subject(Subject subject, FieldWriter out) throws IOException {
        out.text("job", subject.job());
        out.text("series", subject.series());
        out.text("metric", subject.metric());
        out.texts("tags", subject.tags());
    }

    private static void outlook(Forecast.Outlook outlook, FieldWriter out) throws IOException {
        out.time("origin", outlook.origin());
        out.whole("intervalMs", outlook.intervalMs());
        out.arrays("quantiles", DECILES, outlook.quantiles());
    }

    private static void total(Total total, FieldWriter out) throws IOException {
        out.text("period", total.period());
        out.text("of", total.of());
        out.time("start", total.start());
        out.time("end", total.end());
        out.time("asOf", total.asOf());
        out.number("soFar", total.soFar());
        out.whole("missingSteps", total.missingSteps());
        out.record("expected", total.expected(), RecordFields::range);
        out.optionalRecord("budget", total.budget(), RecordFields::budget);
    }

    private static void budget(Total.Budget budget, FieldWriter out) throws IOException {
        out.number("amount", budget.amount());
        out.number("chance", budget.chance());
        out.time("overrunAt", budget.overrunAt());
    }

    private static void judge(ClosedStep.Judge judge, FieldWriter out) throws IOException {
        out.time("origin", judge.origin());
        out.whole("revision", judge.revision());
        out.whole("ahead", judge.ahead());
    }

    private static void anomaly(Verdict.Anomaly anomaly, FieldWriter out) throws IOException {
        out.time("startedAt", anomaly.startedAt());
        out.text("shape", anomaly.shape());
        out.number("score", anomaly.score());
        out.number("usualLow", anomaly.usualLow());
        out.number("usualHigh", anomaly.usualHigh());
        out.flag("byLikeDays", anomaly.byLikeDays());
        out.flag("mayPage", anomaly.mayPage());
        out.text("resolution", anomaly.resolution());
    }

    private static void member(IncidentRecord.Member member, FieldWriter out) throws IOException {
        out.text("job", member.job());
        out.text("series", member.series());
        out.text("kind", member.kind());
        out.time("startedAt", member.startedAt());
        out.number("score", member.score());
        out.text("summary", member.summary());
    }

    private static void range(AlertRecord.Range range, FieldWriter out) throws IOException {
        out.number("low", range.low());
        out.number("median", range.median());
        out.number("high", range.high());
    }

    private static void model(PublishedModel model, FieldWriter out) throws IOException {
        out.text("name", model.name());
        out.text("sha256", model.sha256());
        out.time("published", model.published());
        out.text("upload", model.upload());
        out.text("location", model.location());
        out.records("files", model.files(), RecordFields::file);
    }

    private static void file(PublishedModel.File file, FieldWriter out) throws IOException {
        out.text("name", file.name());
        out.whole("chunks", file.chunks());
    }
}
