package io.cryo.internal.topic;

import io.cryo.Identity;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.SessionRegistry;
import io.cryo.internal.util.Host;
import io.cryo.internal.util.Log;
import io.cryo.topic.Access;
import io.cryo.topic.TopicAction;
import io.cryo.topic.TopicPolicy;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Asks the application's {@link TopicPolicy} beans, on the caller's thread, and combines their answers. */
final class TopicPolicies {
    private static final Log LOG = Log.of(TopicPolicies.class);

    private final Host host;
    private final List<TopicPolicy> policies;
    private final boolean grantByDefault;

    TopicPolicies(Host host, boolean grantByDefault) {
        this.host = host;
        this.grantByDefault = grantByDefault;
        policies = host.components(TopicPolicy.class);
    }

    boolean exist() {
        return !policies.isEmpty();
    }

    /** Asks the policies within the request scope. A policy's exception counts as a denial. */
    Access check(Identity identity, String topic, TopicAction action) {
        return check(identity, topic, action, policy -> {});
    }

    /**
     * Like {@link #check(Identity, String, TopicAction)}, for an action that needs a grant. If a subscription is not
     * granted, the log says which policies were asked or which one denied it.
     */
    Access authorize(Session session, String topic, TopicAction action, SessionRegistry log) {
        List<TopicPolicy> asked = new ArrayList<>();
        Access access = check(session.identity(), topic, action, asked::add);
        if (!access.isGranted() && action == TopicAction.SUBSCRIBE) {
            List<String> names = asked.stream().map(Log::nameOf).toList();
            String cause;
            if (names.isEmpty()) {
                cause = "no TopicPolicy bean exists to grant it";
            } else if (access.denial().isPresent()) {
                cause = names.get(names.size() - 1) + " denied it";
            } else {
                cause = "no TopicPolicy grants it; asked: " + String.join(", ", names);
            }
            log.rejected(
                    session,
                    cause,
                    topic,
                    cause + access.denial().map(": "::concat).orElse(""));
        }
        return access;
    }

    private Access check(Identity identity, String topic, TopicAction action, Consumer<TopicPolicy> onAsking) {
        if (!exist()) {
            return Access.grantIf(grantByDefault);
        }
        Access[] answer = {Access.deny("Access could not be checked")};
        LOG.guard(
                "A topic policy", () -> host.inRequestScope(() -> answer[0] = ask(identity, topic, action, onAsking)));
        return answer[0];
    }

    /**
     * Asks the policies for a caller that has entered the request scope already, and that handles a policy's exception
     * itself.
     */
    Access ask(Identity identity, String topic, TopicAction action) {
        return ask(identity, topic, action, policy -> {});
    }

    private Access ask(Identity identity, String topic, TopicAction action, Consumer<TopicPolicy> onAsking) {
        boolean granted = grantByDefault;
        for (TopicPolicy policy : policies) {
            onAsking.accept(policy);
            Access answer = policy.check(identity, topic, action);
            if (answer.denial().isPresent()) {
                return answer;
            }
            granted |= answer.isGranted();
        }
        return Access.grantIf(granted);
    }
}
