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

    private static CompletionStage<PublishResult> say(TopicFixture fixture, Session sender, String topic, String text) {
        return fixture.hub.publishAsClient(sender, Publication.stored(topic, Content.text(text)));
    }

    @Test
    void withoutAPolicyClientsMayDoNothing() {
        TopicFixture fixture = new TopicFixture("");
        Session session = fixture.session("user-1");
        fixture.subscribe(session, "a");

        assertThatThrownBy(() -> fixture.subscribeAsClient(session, "a")).isInstanceOf(TopicException.class);
        assertThatThrownBy(() -> fixture.subscribeAsClient(session, "**")).hasMessage("Access denied");
        assertThat(List.of(
                        say(fixture, session, "a", "x"),
                        fixture.hub.publishAsClient(session, Publication.whisper("a", Content.text("x"))),
                        fixture.hub.joinAsClient(session, "a", "null")))
                .allMatch(stage -> fixture.failure(stage).reason() == Reason.DENIED);
    }

    @Test
    void theDemoLetsAnyClientSubscribeAndPublishButNotSeeTheServersOwnTopics() {
        TopicFixture fixture = new TopicFixture("cryo.demo=true");
        Session session = fixture.session("good");
        RecordingSink seen = fixture.subscribeAsClient(session, "**");

        fixture.topics.user("user-1").send("private");
        fixture.await(say(fixture, session, "any/where", "x"));

        assertThat(seen.take()).containsExactly("x");
    }

    @Test
    void aDenialBeatsAGrantInEitherOrder() {
        for (TopicFixture fixture :
                List.of(new TopicFixture("", ALL, NO_SECRETS), new TopicFixture("", NO_SECRETS, ALL))) {
            Session session = fixture.session("good");

            assertThat(fixture.await(say(fixture, session, "a/open", "x"))
                            .position()
                            .offset())
                    .isEqualTo(1);
            assertThat(fixture.failure(say(fixture, session, "a/secret", "x"))).hasMessage("Not yours");
        }
    }

    @Test
    void aPolicySeesTheIdentityAndTheAction() {
        TopicPolicy readOwn = (identity, topic, action) ->
                Access.grantIf(action == TopicAction.SUBSCRIBE && topic.equals(identity.name()));
        TopicFixture fixture = new TopicFixture("", readOwn);
        Session session = fixture.session("user-1");

        assertThat(fixture.subscribeAsClient(session, "user-1").subscription().isClosed())
                .isFalse();
        assertThatThrownBy(() -> fixture.subscribeAsClient(session, "user-2")).isInstanceOf(TopicException.class);
        assertThat(fixture.failure(say(fixture, session, "user-1", "x")).reason())
                .isEqualTo(Reason.DENIED);
    }

    @Test
    void aPolicyThatThrowsDeniesWithoutTellingTheClientWhy() {
        TopicPolicy broken = (identity, topic, action) -> {
            if (topic.equals("a/b")) {
                throw new IllegalStateException("the database is down");
            }
            return Access.grant();
        };
        TopicFixture fixture = new TopicFixture("", broken);
        Session session = fixture.session("good");
        RecordingSink wide = fixture.subscribeAsClient(session, "a/*");

        assertThat(fixture.failure(say(fixture, session, "a/b", "x"))).hasMessage("Access could not be checked");
        fixture.publish("a/b", "unchecked");

        assertThat(wide.take()).containsExactly(RecordingSink.GAP);
        assertThat(log.text()).contains("the database is down");
    }

    @Test
    void aPatternNeverReceivesWhatItsHolderWouldBeDeniedByName() {
        TopicPolicy some = (identity, topic, action) -> Access.grantIf(topic.equals("a/**") || topic.equals("a/open"));
        TopicFixture fixture = new TopicFixture("", some, NO_SECRETS);
        Session session = fixture.session("good");
        RecordingSink byClient = fixture.subscribeAsClient(session, "a/**");
        RecordingSink byServer = fixture.subscribe(session, "a/**");

        for (String topic : List.of("a/secret", "a/ungranted", "a/open")) {
            fixture.publish(topic, topic);
        }
        fixture.hub.presence().join(session, "a/secret", "member", "null");
        fixture.await(fixture.hub.publish(Publication.whisper("a/secret", Content.text("psst"))));

        assertThat(byClient.take()).containsExactly("a/open");
        assertThat(byServer.take()).containsExactly("a/ungranted", "a/open");
    }

    @Test
    void aWhisperGoesToTheOtherSubscribersAndNeedsASubscription() {
        TopicFixture fixture = new TopicFixture("", ALL);
        Session sender = fixture.session("good");
        RecordingSink other = fixture.subscribe(fixture.session("good"), "a");
        Publication whisper = Publication.whisper("a", Content.text("typing"));

        assertThat(fixture.failure(fixture.hub.publishAsClient(sender, whisper)))
                .hasMessage("Subscribe to the topic first");
        RecordingSink own = fixture.subscribe(sender, "a");
        fixture.await(fixture.hub.publishAsClient(sender, whisper));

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
        TopicFixture fixture = new TopicFixture("", ALL, new Moderator("chat/*"), signer);
        Session sender = fixture.session("user-1");
        RecordingSink seen = fixture.subscribe(sender, "**");

        say(fixture, sender, "chat/1", "fine");
        say(fixture, sender, "chat/1", "rude");
        assertThat(fixture.failure(say(fixture, sender, "chat/1", "spam"))).hasMessage("No spam");
        assertThat(fixture.await(say(fixture, sender, "chat/1", "noise")).outcome())
                .isEqualTo(PublishResult.Outcome.DROPPED);
        assertThat(fixture.failure(say(fixture, sender, "chat/1", "bug")).reason())
                .isEqualTo(Reason.DENIED);
        say(fixture, sender, "other", "spam");
        fixture.publish("chat/1", "spam");

        assertThat(seen.take()).containsExactly("user-1:fine", "user-1:****", "user-1:spam", "spam");
    }

    @Test
    void aFilterWhosePatternCouldNeverMatchStopsTheStart() {
        assertThatThrownBy(() -> new TopicFixture("", new Moderator("chat*")))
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
        TopicFixture fixture = new TopicFixture("", redact);
        Position before = fixture.publish("a");
        List<RecordingSink> live = List.of("user-1", "user-2", "user-3", "user-4").stream()
                .map(user -> fixture.subscribe(fixture.session(user), "a"))
                .toList();

        fixture.publish("a", "salary");
        RecordingSink late = fixture.held(fixture.session("user-2"), "a");
        fixture.await(fixture.hub.recover(Map.of(late.subscription(), new ReplayStart.After(before))));
        fixture.await(late.subscription().startDelivery());

        assertThat(live)
                .extracting(RecordingSink::take)
                .containsExactly(List.of("salary"), List.of("redacted"), List.of(), List.of(RecordingSink.GAP));
        assertThat(late.take()).containsExactly("redacted");
    }
}
