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

/** The application's policies, combined. They run on the caller's thread. */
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

    /** Enters the request scope, and takes a failure for a denial. */
    Access check(Identity identity, String topic, TopicAction action) {
        return check(identity, topic, action, policy -> {});
    }

    /** The same for an action that needs a grant. If a subscription gets none, the log says which policy is behind it. */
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
                cause = "no TopicPolicy grants it; asked were " + String.join(", ", names);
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

    /** For a caller that is in the scope, and that handles a policy's exception. */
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
