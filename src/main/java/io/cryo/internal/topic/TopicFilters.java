package io.cryo.internal.topic;

import io.cryo.internal.broker.Content;
import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.session.Session;
import io.cryo.internal.util.Host;
import io.cryo.internal.util.Log;
import io.cryo.topic.InboundFilter;
import io.cryo.topic.Message;
import io.cryo.topic.OutboundFilter;
import io.cryo.topic.TopicException;
import io.cryo.topic.TopicFilter;
import io.cryo.topic.Verdict;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;

/** Runs the application's inbound and outbound filters, each kind as a chain, on the caller's thread. */
final class TopicFilters {
    /**
     * An encoder for {@link Envelope#encoded} that makes an event's {@link Message} once for all filters and listeners.
     */
    static final Function<Envelope, Message> MESSAGE = event -> event.content().toMessage();

    private static final Log LOG = Log.of(TopicFilters.class);

    private record Entry<F>(TopicSelector topics, F filter) {}

    private final List<Entry<InboundFilter>> inbound;
    private final List<Entry<OutboundFilter>> outbound;
    private final Function<Envelope, List<OutboundFilter>> outboundOf;

    TopicFilters(Host host) {
        inbound = entries(host.components(InboundFilter.class));
        outbound = entries(host.components(OutboundFilter.class));
        outboundOf = event -> event.isPresence() ? List.of() : matching(outbound, event.topic());
    }

    private static <F extends TopicFilter> List<Entry<F>> entries(List<F> filters) {
        return filters.stream()
                .map(filter -> new Entry<>(topicsOf(filter), filter))
                .toList();
    }

    private static TopicSelector topicsOf(TopicFilter filter) {
        String topics = filter.topics();
        // A filter that silently matched nothing would let through what it was written to stop.
        if (!TopicSelector.isValidName(topics) || (topics.contains("*") && !isWellFormedPattern(topics))) {
            throw new IllegalArgumentException(filter.getClass().getName() + ".topics() returns \"" + topics
                    + "\": expected a name, or a pattern whose last segment is * or **");
        }
        return TopicSelector.parse(topics);
    }

    private static boolean isWellFormedPattern(String text) {
        TopicSelector selector = TopicSelector.parse(text);
        return selector.isPattern() && !selector.prefix().contains("*");
    }

    private static <F> List<F> matching(List<Entry<F>> entries, String topic) {
        return entries.stream()
                .filter(entry -> entry.topics().matches(topic))
                .map(Entry::filter)
                .toList();
    }

    /**
     * Runs the inbound filters on a client's message, and returns the content to publish; empty if a filter dropped it.
     *
     * @throws TopicException if a filter blocked the message
     */
    Optional<Content> inbound(Session sender, String topic, Content content) {
        List<InboundFilter> filters = inbound.isEmpty() ? List.of() : matching(inbound, topic);
        if (filters.isEmpty()) {
            return Optional.of(content);
        }
        Verdict[] verdict = {Verdict.block("The message could not be checked")};
        Runnable ask = () -> verdict[0] =
                chain(filters, content.toMessage(), (filter, message) -> filter.inbound(sender, topic, message));
        LOG.guard("An inbound filter", () -> sender.runInScope(ask));
        if (verdict[0] instanceof Verdict.Block block) {
            throw new TopicException(TopicException.Reason.DENIED, block.reason());
        }
        if (verdict[0] instanceof Verdict.Change change) {
            return Optional.of(content.replacedBy(change.replacement()));
        }
        return verdict[0] instanceof Verdict.Pass ? Optional.of(content) : Optional.empty();
    }

    /** Whether any outbound filter sees the event. */
    boolean hasOutboundFilter(Envelope event) {
        return !outbound.isEmpty() && !event.encoded(outboundOf).isEmpty();
    }

    /**
     * Runs the outbound filters for one session, and returns the event to send; empty if a filter withheld it. The
     * caller must have entered the session's scopes, and must handle a filter's exception.
     */
    Optional<Envelope> outbound(Session recipient, Envelope event) {
        if (!hasOutboundFilter(event)) {
            return Optional.of(event);
        }
        Verdict verdict = chain(
                event.encoded(outboundOf),
                event.encoded(MESSAGE),
                (filter, message) -> filter.outbound(recipient, event.topic(), message));
        if (verdict instanceof Verdict.Change change) {
            return Optional.of(event.with(event.content().replacedBy(change.replacement())));
        }
        return verdict instanceof Verdict.Pass ? Optional.of(event) : Optional.empty();
    }

    private static <F> Verdict chain(List<F> filters, Message original, BiFunction<F, Message, Verdict> ask) {
        Verdict soFar = Verdict.pass();
        for (F filter : filters) {
            Message message = soFar instanceof Verdict.Change change ? change.replacement() : original;
            Verdict verdict = Objects.requireNonNull(ask.apply(filter, message), "A filter's verdict");
            if (verdict instanceof Verdict.Change) {
                soFar = verdict;
            } else if (!(verdict instanceof Verdict.Pass)) {
                return verdict;
            }
        }
        return soFar;
    }
}
