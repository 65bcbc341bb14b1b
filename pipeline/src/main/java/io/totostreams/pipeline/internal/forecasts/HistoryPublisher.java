package io.totostreams.pipeline.internal.forecasts;

import io.totostreams.pipeline.internal.anomalies.GroupDetector;
import io.totostreams.pipeline.internal.output.PipelineOutput;
import io.totostreams.pipeline.internal.steps.ClockState;
import io.totostreams.pipeline.internal.steps.GroupClock;
import io.totostreams.pipeline.internal.steps.GroupMember;
import io.totostreams.pipeline.internal.steps.StepListener;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Verdict;

/** Turns a group's closed and corrected steps into history records, each with its forecast and its verdict. */
public record HistoryPublisher(GroupClock clock, ForecastIssuer issuer, GroupDetector detector, PipelineOutput output)
        implements StepListener {
    @Override
    public void closed(GroupMember member, long step, double value) {
        publish(member, step, value, false);
    }

    @Override
    public void corrected(GroupMember member, long step, double value) {
        publish(member, step, value, true);
    }

    /** A record must have a step, so the last one is restated. */
    @Override
    public void stale(GroupMember member) {
        member.history()
                .lastObserved(ClockState.NEVER, clock.firstOpenStep())
                .ifPresent(step -> publish(member, step, member.history().read(step, step + 1)[0], true));
    }

    private void publish(GroupMember member, long step, double value, boolean correction) {
        output.history(new ClosedStep(
                member.subject(),
                clock.grid().start(step),
                clock.grid().lengthMillis(step),
                value,
                correction,
                correction ? null : issuer.judge(member, step),
                Math.max(0, issuer.originFrom(clock.firstStep()) - step - 1),
                member.unit().isEmpty() ? null : member.unit(),
                correction ? Verdict.NONE : detector.judge(member, step, value),
                member.staleAt()));
    }
}
