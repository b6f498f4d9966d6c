package io.cryo.internal.topic;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cryo.CryoSession;
import io.cryo.internal.broker.Content;
import io.cryo.internal.broker.Publication;
import io.cryo.internal.broker.PublishResult;
import io.cryo.internal.session.Session;
import io.cryo.support.CapturedLog;
import io.cryo.topic.Access;
import io.cryo.topic.InboundFilter;
import io.cryo.topic.Message;
import io.cryo.topic.OutboundFilter;
import io.cryo.topic.Position;
import io.cryo.topic.TopicAction;
import io.cryo.topic.TopicException;
import io.cryo.topic.TopicException.Reason;
import io.cryo.topic.TopicPolicy;
import io.cryo.topic.Verdict;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletionStage;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Policies and filters. */
class AccessTest {
    private static final TopicPolicy ALL = (identity, topic, action) -> Access.grant();
    private static final TopicPolicy NO_SECRETS =
            (identity, topic, action) -> topic.endsWith("/secret") ? Access.deny("Not yours") : Access.abstain();

    @AutoClose
    private final CapturedLog log = new CapturedLog();

    private static CompletionStage<PublishResult> say(Rig rig, Session sender, String topic, String text) {
        return rig.hub.publishAsClient(sender, Publication.stored(topic, Content.text(text)));
    }

    @Test
    void withoutAPolicyClientsMayDoNothing() {
        Rig rig = new Rig("");
        Session session = rig.session("user-1");
        rig.subscribe(session, "a");

        assertThatThrownBy(() -> rig.subscribeAsClient(session, "a")).isInstanceOf(TopicException.class);
        assertThatThrownBy(() -> rig.subscribeAsClient(session, "**")).hasMessage("Access denied");
        assertThat(List.of(
                        say(rig, session, "a", "x"),
                        rig.hub.publishAsClient(session, Publication.whisper("a", Content.text("x"))),
                        rig.hub.joinAsClient(session, "a", "null")))
                .allMatch(stage -> rig.failure(stage).reason() == Reason.DENIED);
    }

    @Test
    void theDemoLetsAnyClientSubscribeAndPublishButNotSeeTheServersOwnTopics() {
        Rig rig = new Rig("cryo.demo=true");
        Session session = rig.session("good");
        Seen seen = rig.subscribeAsClient(session, "**");

        rig.topics.user("user-1").send("private");
        rig.await(say(rig, session, "any/where", "x"));

        assertThat(seen.take()).containsExactly("x");
    }

    @Test
    void aDenialBeatsAGrantInEitherOrder() {
        for (Rig rig : List.of(new Rig("", ALL, NO_SECRETS), new Rig("", NO_SECRETS, ALL))) {
            Session session = rig.session("good");

            assertThat(rig.await(say(rig, session, "a/open", "x")).position().offset())
                    .isEqualTo(1);
            assertThat(rig.failure(say(rig, session, "a/secret", "x"))).hasMessage("Not yours");
        }
    }

    @Test
    void aPolicySeesTheIdentityAndTheAction() {
        TopicPolicy readOwn = (identity, topic, action) ->
                Access.grantIf(action == TopicAction.SUBSCRIBE && topic.equals(identity.name()));
        Rig rig = new Rig("", readOwn);
        Session session = rig.session("user-1");

        assertThat(rig.subscribeAsClient(session, "user-1").subscription().isClosed())
                .isFalse();
        assertThatThrownBy(() -> rig.subscribeAsClient(session, "user-2")).isInstanceOf(TopicException.class);
        assertThat(rig.failure(say(rig, session, "user-1", "x")).reason()).isEqualTo(Reason.DENIED);
    }

    @Test
    void aPolicyThatThrowsDeniesWithoutTellingTheClientWhy() {
        TopicPolicy broken = (identity, topic, action) -> {
            if (topic.equals("a/b")) {
                throw new IllegalStateException("the database is down");
            }
            return Access.grant();
        };
        Rig rig = new Rig("", broken);
        Session session = rig.session("good");
        Seen wide = rig.subscribeAsClient(session, "a/*");

        assertThat(rig.failure(say(rig, session, "a/b", "x"))).hasMessage("Access could not be checked");
        rig.publish("a/b", "unchecked");

        assertThat(wide.take()).containsExactly(Seen.GAP);
        assertThat(log.text()).contains("the database is down");
    }

    @Test
    void aPatternNeverReceivesWhatItsHolderWouldBeDeniedByName() {
        TopicPolicy some = (identity, topic, action) -> Access.grantIf(topic.equals("a/**") || topic.equals("a/open"));
        Rig rig = new Rig("", some, NO_SECRETS);
        Session session = rig.session("good");
        Seen byClient = rig.subscribeAsClient(session, "a/**");
        Seen byServer = rig.subscribe(session, "a/**");

        for (String topic : List.of("a/secret", "a/ungranted", "a/open")) {
            rig.publish(topic, topic);
        }
        rig.hub.presence().join(session, "a/secret", "member", "null");
        rig.await(rig.hub.publish(Publication.whisper("a/secret", Content.text("psst"))));

        assertThat(byClient.take()).containsExactly("a/open");
        assertThat(byServer.take()).containsExactly("a/ungranted", "a/open");
    }

    @Test
    void aWhisperGoesToTheOtherSubscribersAndNeedsASubscription() {
        Rig rig = new Rig("", ALL);
        Session sender = rig.session("good");
        Seen other = rig.subscribe(rig.session("good"), "a");
        Publication whisper = Publication.whisper("a", Content.text("typing"));

        assertThat(rig.failure(rig.hub.publishAsClient(sender, whisper))).hasMessage("Subscribe to the topic first");
        Seen own = rig.subscribe(sender, "a");
        rig.await(rig.hub.publishAsClient(sender, whisper));

        assertThat(own.take()).isEmpty();
        assertThat(other.take()).containsExactly("~typing");
    }

    private record Moderator(String topics) implements InboundFilter {
        @Override
        public Verdict inbound(CryoSession sender, String topic, Message message) {
            return switch (message.asText()) {
                case "rude" -> Verdict.change(Message.text("****"));
                case "spam" -> Verdict.block("No spam");
                case "noise" -> Verdict.drop();
                case "bug" -> throw new IllegalStateException("bug");
                default -> Verdict.pass();
            };
        }
    }

    @Test
    void inboundFiltersPassChangeBlockOrDropWhatClientsPublishToTheirTopics() {
        InboundFilter signer = (sender, topic, message) ->
                Verdict.change(Message.text(sender.identity().name() + ":" + message.asText()));
        Rig rig = new Rig("", ALL, new Moderator("chat/*"), signer);
        Session sender = rig.session("user-1");
        Seen seen = rig.subscribe(sender, "**");

        say(rig, sender, "chat/1", "fine");
        say(rig, sender, "chat/1", "rude");
        assertThat(rig.failure(say(rig, sender, "chat/1", "spam"))).hasMessage("No spam");
        assertThat(rig.await(say(rig, sender, "chat/1", "noise")).outcome()).isEqualTo(PublishResult.Outcome.DROPPED);
        assertThat(rig.failure(say(rig, sender, "chat/1", "bug")).reason()).isEqualTo(Reason.DENIED);
        say(rig, sender, "other", "spam");
        rig.publish("chat/1", "spam");

        assertThat(seen.take()).containsExactly("user-1:fine", "user-1:****", "user-1:spam", "spam");
    }

    @Test
    void aFilterWhosePatternCouldNeverMatchStopsTheStart() {
        assertThatThrownBy(() -> new Rig("", new Moderator("chat*")))
                .hasMessageContainingAll("Moderator.topics()", "chat*");
    }

    @Test
    void outboundFiltersSeeEachRecipientsCopyLiveAndFromTheHistory() {
        OutboundFilter redact =
                (recipient, topic, message) -> switch (recipient.identity().name()) {
                    case "user-1" -> Verdict.pass();
                    case "user-2" -> Verdict.change(Message.text("redacted"));
                    case "user-3" -> Verdict.drop();
                    default -> throw new IllegalStateException("bug");
                };
        Rig rig = new Rig("", redact);
        Position before = rig.publish("a");
        List<Seen> live = List.of("user-1", "user-2", "user-3", "user-4").stream()
                .map(user -> rig.subscribe(rig.session(user), "a"))
                .toList();

        rig.publish("a", "salary");
        Seen late = rig.held(rig.session("user-2"), "a");
        rig.await(rig.hub.recover(Map.of(late.subscription(), new ReplayStart.After(before))));
        rig.await(late.subscription().release());

        assertThat(live)
                .extracting(Seen::take)
                .containsExactly(List.of("salary"), List.of("redacted"), List.of(), List.of(Seen.GAP));
        assertThat(late.take()).containsExactly("redacted");
    }
}
