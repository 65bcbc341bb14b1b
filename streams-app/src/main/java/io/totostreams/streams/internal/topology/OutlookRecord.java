package io.totostreams.streams.internal.topology;

import io.totostreams.schemas.internal.records.Forecast;

/** A forecast for the outlooks topic. */
record OutlookRecord(Forecast forecast) {}
