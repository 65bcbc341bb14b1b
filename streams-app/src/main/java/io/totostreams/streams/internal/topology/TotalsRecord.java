package io.totostreams.streams.internal.topology;

import io.totostreams.schemas.internal.records.Forecast;

/** A forecast for the totals topic. */
record TotalsRecord(Forecast forecast) {}
