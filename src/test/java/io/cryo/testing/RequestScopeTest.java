package io.cryo.testing;

import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.TextReceived;
import jakarta.annotation.PreDestroy;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.context.Destroyed;
import jakarta.enterprise.context.Initialized;
import jakarta.enterprise.context.RequestScoped;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Inject;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The request scope of a callback, which Cryo activates in a faster way if nothing observes the scope's events. */
class RequestScopeTest {
    @ApplicationScoped
    public static class Steps {
        private final List<String> steps = new CopyOnWriteArrayList<>();

        public List<String> list() {
            return steps;
        }
    }

    @RequestScoped
    public static class PerRequest {
        @Inject
        Steps steps;

        private int uses;

        void onText(@Observes TextReceived event) {
            steps.list().add(event.text() + " is use " + ++uses);
            event.session().sendText(event.text());
        }

        @PreDestroy
        void destroy() {
            steps.list().add("bean destroyed");
        }
    }

    @ApplicationScoped
    public static class ScopeObserver {
        void began(@Observes @Initialized(RequestScoped.class) Object payload, Steps steps) {
            steps.list().add("scope began");
        }

        void ended(@Observes @Destroyed(RequestScoped.class) Object payload, Steps steps) {
            steps.list().add("scope ended");
        }
    }

    /** Returns the steps after two messages. By then the first callback has ended, since a session runs one at a time. */
    private static List<String> stepsOfTwoMessages(CryoTestServer server) {
        TestClient client = server.connect("token");
        for (String text : List.of("a", "b")) {
            client.send(text);
            client.expectText(text);
        }
        return List.copyOf(server.bean(Steps.class).list());
    }

    @Nested
    class Unobserved {
        @RegisterExtension
        final CryoTestServer server =
                new CryoTestServer().setting("cryo.auth.tokens", "token").beans(Steps.class, PerRequest.class);

        @Test
        void eachCallbackGetsANewBeanThatIsDestroyedAfterIt() {
            assertThat(stepsOfTwoMessages(server)).startsWith("a is use 1", "bean destroyed", "b is use 1");
        }
    }

    @Nested
    class Observed {
        @RegisterExtension
        final CryoTestServer server = new CryoTestServer()
                .setting("cryo.auth.tokens", "token")
                .beans(Steps.class, PerRequest.class, ScopeObserver.class);

        @Test
        void theScopesEventsSurroundEachCallback() {
            assertThat(stepsOfTwoMessages(server))
                    .containsSubsequence(
                            "scope began", "a is use 1", "bean destroyed", "scope ended", "scope began", "b is use 1");
        }
    }
}
