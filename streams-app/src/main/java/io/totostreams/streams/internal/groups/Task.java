package io.totostreams.streams.internal.groups;

import io.totostreams.forecaster.internal.inference.Forecaster;
import io.totostreams.forecaster.internal.runtime.Network;
import io.totostreams.streams.internal.settings.Settings;
import io.totostreams.streams.internal.state.GroupStore;

/** What the groups of one partition share. */
public record Task(
        Settings settings, Network network, Forecaster forecaster, GroupStore store, Outbox outbox, WarmUps warmUps) {}
