package io.cryo.internal.bayeux;

import io.cryo.bayeux.PublicChannels;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.session.Session;
import io.cryo.internal.topic.TopicHub;
import io.cryo.internal.util.Log;
import io.cryo.topic.TopicAction;
import java.util.List;
import java.util.Optional;

/**
 * Applies Bayeux's two additions to the topic policies: signatures and public channels. Each can grant access, but
 * neither overrides a policy's denial.
 */
final class ChannelAccess {
    private static final Log LOG = Log.of(ChannelAccess.class);

    private final TopicHub hub;
    private final boolean signaturesRequired;
    private final Optional<Signatures> signatures;
    private final List<PublicChannels> publicChannels;
    private final List<TopicSelector> openBySetting;

    ChannelAccess(BayeuxContext context, Optional<Signatures> signatures) {
        hub = context.hub();
        signaturesRequired = context.settings().requireSignatures();
        this.signatures = signatures;
        publicChannels = context.server().host().components(PublicChannels.class);
        openBySetting = context.settings().publicChannels().stream()
                .map(ChannelNames::selectorOf)
                .toList();
    }

    /**
     * Whether a signature or a public channel allows the action, so that no policy need grant it. Runs application
     * code.
     *
     * @throws BayeuxError if a signature is bad or is required and missing, or if a policy denies the action
     */
    boolean grants(Session session, BayeuxCommand command, String channel, TopicAction action) {
        boolean granted = isPublic(channel, action) || isSigned(command, channel, signaturesRequired);
        if (granted) {
            refuseIfDenied(session, channel, action);
        }
        return granted;
    }

    void refuseIfDenied(Session session, String channel, TopicAction action) {
        Optional<String> denial = hub.access(session.identity(), ChannelNames.topicOf(channel), action)
                .denial();
        if (denial.isPresent()) {
            throw BayeuxError.denied(channel, denial.get());
        }
    }

    /** Checks the message's signature, and throws if it is bad. Returns false if there is none and none is required. */
    boolean isSigned(BayeuxCommand command, String channel, boolean required) {
        if (signatures.isEmpty()
                || (!required
                        && BayeuxCommand.anyTextOf(command.json().get("signature"))
                                .isEmpty())) {
            return false;
        }
        signatures.get().check(command, channel);
        return true;
    }

    private boolean isPublic(String channel, TopicAction action) {
        if (openBySetting.stream().anyMatch(open -> ChannelNames.covers(open, ChannelNames.selectorOf(channel)))) {
            return true;
        }
        // A bean that accepts the text of a pattern has not judged the channels that the pattern matches.
        if (channel.endsWith("*")) {
            return false;
        }
        try {
            return publicChannels.stream().anyMatch(each -> each.isPublic(channel, action));
        } catch (RuntimeException failure) {
            LOG.warn("A PublicChannels bean failed, so its channel is not public", failure);
            return false;
        }
    }
}
