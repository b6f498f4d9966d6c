package io.cryo.internal.bayeux;

import io.cryo.internal.auth.RefusalReason;
import io.cryo.internal.util.Log;
import io.cryo.topic.TopicException;
import java.util.List;
import java.util.concurrent.CompletionException;

/** The error in a message's reply, in Faye's format {@code code:arguments:text}. */
@SuppressWarnings("serial")
final class BayeuxError extends RuntimeException {
    private static final Log LOG = Log.of(BayeuxError.class);

    /** What the error means for the client, which decides the advice in the reply. */
    enum Category {
        FINAL,
        RETRYABLE,
        UNKNOWN_CLIENT,
        /** The client is unknown because the application closed its session, so it should not handshake again. */
        CLOSED_BY_APPLICATION
    }

    private final String text;
    private final Category category;

    private final boolean hasApplicationText;

    private BayeuxError(String text, Category category) {
        this(text, category, false);
    }

    private BayeuxError(String text, Category category, boolean hasApplicationText) {
        super(category.name(), null, false, false);
        this.text = text;
        this.category = category;
        this.hasApplicationText = hasApplicationText;
    }

    /** Makes an error that every client gets unchanged, such as those that Faye and faye-authentication define. */
    static BayeuxError verbatim(String text) {
        return new BayeuxError(text, Category.FINAL);
    }

    /** Makes an error with text from a policy, filter, extension or service. {@link FayeErrors} may adapt that text. */
    static BayeuxError fromApplication(String text) {
        return new BayeuxError(text, Category.FINAL, true);
    }

    static BayeuxError connectionTypes(List<String> types) {
        return verbatim("301:" + String.join(",", types) + ":Connection types not supported");
    }

    static BayeuxError badRequest(String reason) {
        return verbatim("400::" + reason);
    }

    static BayeuxError unknownClient(String clientId, boolean closedByApplication) {
        return new BayeuxError(
                "401:" + clientId + ":Unknown client",
                closedByApplication ? Category.CLOSED_BY_APPLICATION : Category.UNKNOWN_CLIENT);
    }

    static BayeuxError missing(String field) {
        return verbatim("402:" + field + ":Missing required parameter");
    }

    static BayeuxError forbidden(String channel) {
        return verbatim("403:" + channel + ":Forbidden channel");
    }

    static BayeuxError denied(String channel, String reason) {
        return fromApplication("403:" + channel + ":" + reason);
    }

    static BayeuxError unknownChannel(String channel) {
        return verbatim("404:" + channel + ":Unknown channel");
    }

    static BayeuxError invalidChannel(String channel) {
        return verbatim("405:" + channel + ":Invalid channel");
    }

    static BayeuxError limit(String channel, String reason) {
        return fromApplication("429:" + channel + ":" + reason);
    }

    static BayeuxError internal() {
        return new BayeuxError("500::Internal server error", Category.RETRYABLE);
    }

    static BayeuxError unavailable(String channel) {
        return new BayeuxError("503:" + channel + ":Service unavailable", Category.RETRYABLE);
    }

    /** Uses the refusal's name, because Faye's client cannot parse an error with the punctuation of its message. */
    static BayeuxError refused(RefusalReason refusal) {
        return new BayeuxError(
                refusal.response().status() + "::" + refusal.tag(),
                refusal.isRetryable() ? Category.RETRYABLE : Category.FINAL);
    }

    /** Converts any failure to an error. An unexpected one is logged, and the client sees none of its text. */
    static BayeuxError of(Throwable thrown, BayeuxCommand command) {
        Throwable cause = thrown instanceof CompletionException ? thrown.getCause() : thrown;
        if (cause instanceof BayeuxError known) {
            return known;
        }
        if (cause instanceof TopicException refused) {
            String channel =
                    command.subscriptions().isEmpty() ? command.channel() : String.join(",", command.subscriptions());
            String reason = String.valueOf(refused.getMessage());
            return switch (refused.reason()) {
                case DENIED -> denied(channel, reason);
                case LIMIT -> limit(channel, reason);
                case UNAVAILABLE -> unavailable(channel);
            };
        }
        LOG.warn("A Bayeux message of kind " + command + " failed", thrown, command.secrets());
        return internal();
    }

    /** Returns the text for the log, with the secrets hidden. An extension may have quoted the client's token. */
    String textWithout(String... secrets) {
        return Log.hide(text, secrets);
    }

    String text() {
        return text;
    }

    /** The text in a form that clients of that family can split into code, arguments and message. */
    String textFor(ClientFamily family) {
        return hasApplicationText && family == ClientFamily.FAYE ? FayeErrors.parsable(text) : text;
    }

    Category category() {
        return category;
    }
}
