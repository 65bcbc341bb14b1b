package io.totostreams.pipeline.internal.alert;

import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.schemas.internal.records.Subject;

/** One series under one job. */
public record JobSeries(String job, String series) {
    public static JobSeries of(Subject subject) {
        return new JobSeries(subject.job(), subject.series());
    }

    /** A job's name has no slash. */
    public static JobSeries parse(String text) {
        int slash = text.lastIndexOf('/');
        return new JobSeries(text.substring(slash + 1), text.substring(0, slash));
    }

    /** For a key that is kept as long as its series lives, and so shares its texts with the series' group. */
    JobSeries interned() {
        return new JobSeries(job.intern(), series.intern());
    }

    /** The series comes first, so that these sort in its order. */
    public String text() {
        return series + "/" + job;
    }

    public Subject subject() {
        SeriesId id = SeriesId.parse(series);
        return new Subject(job, series, id.metric(), id.tags());
    }
}
