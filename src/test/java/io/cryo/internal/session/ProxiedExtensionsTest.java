package io.cryo.internal.session;

import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.Box;
import io.cryo.Cryo;
import io.cryo.CryoExtension;
import io.cryo.CryoSession;
import io.cryo.internal.server.Node;
import io.cryo.testing.CryoTestServer;
import io.cryo.testing.TestClient;
import jakarta.annotation.Priority;
import jakarta.decorator.Decorator;
import jakarta.decorator.Delegate;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.context.Dependent;
import jakarta.enterprise.context.RequestScoped;
import jakarta.enterprise.inject.Any;
import jakarta.enterprise.inject.Produces;
import jakarta.enterprise.inject.Stereotype;
import jakarta.inject.Inject;
import jakarta.interceptor.AroundInvoke;
import jakarta.interceptor.Interceptor;
import jakarta.interceptor.InterceptorBinding;
import jakarta.interceptor.InvocationContext;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Checks, in a real CDI container, which hooks of proxied extensions are called. */
class ProxiedExtensionsTest {
    @RegisterExtension
    static final CryoTestServer SERVER = new CryoTestServer()
            .setting("cryo.auth.tokens", "good")
            .beans(Scoped.class, PerRequest.class, ByHand.class, ScopedSender.class, Producers.class)
            .beans(Tagger.class, InterceptedMethod.class, InterceptedClass.class, Stereotyped.class)
            .beans(SendingDecorator.class, DecoratedReceiver.class);

    @BeforeAll
    static void registerAnInjectedProxy() {
        SERVER.server().registerExtension(SERVER.bean(ByHand.class));
    }

    @ParameterizedTest
    @CsvSource({
        "Scoped, afterReceiveText",
        "PerRequest, afterReceiveText",
        "ByHand, afterReceiveText",
        "InterceptedMethod, afterReceiveText",
        "ProducedReceiver, afterReceiveText",
        "ProducedSender, beforeSendText",
        "ScopedSender, beforeSendText",
        "DecoratedReceiver, beforeSendText afterReceiveText",
        "InterceptedClass, beforeSendText beforeSendBinary afterReceiveText afterReceiveBinary",
        "Stereotyped, beforeSendText beforeSendBinary afterReceiveText afterReceiveBinary",
        "ProducedPerRequest, beforeSendText beforeSendBinary afterReceiveText afterReceiveBinary"
    })
    void onlyTheHooksThatMayDoSomethingAreCalled(String extension, String hooks) {
        ExtensionChain chain = ((Node) SERVER.server()).context().extensions();

        assertThat(Stream.of("beforeSendText", "beforeSendBinary", "afterReceiveText", "afterReceiveBinary")
                        .filter(hook -> chain.calls(extension, hook)))
                .containsExactly(hooks.split(" "));
    }

    @Test
    void everySendingHookStillChangesTheMessage() {
        TestClient client = SERVER.connect("good");

        client.session().sendText("text");

        assertThat(client.awaitText().split(" "))
                .containsExactlyInAnyOrder(
                        "text",
                        "ScopedSender",
                        "ProducedSender",
                        "ProducedPerRequest",
                        "decorator",
                        "interceptor",
                        "interceptor");
    }

    abstract static class Named implements CryoExtension {
        @Override
        public String name() {
            return getClass().getName().split("\\$")[1];
        }
    }

    abstract static class Receiver extends Named {
        @Override
        public boolean afterReceiveText(CryoSession session, Box<String> message) {
            return true;
        }
    }

    abstract static class Sender extends Named {
        @Override
        public boolean beforeSendText(CryoSession session, Box<String> message) {
            message.set(message.get() + " " + name());
            return true;
        }
    }

    @Cryo
    @ApplicationScoped
    static class Scoped extends Receiver {}

    @Cryo
    @RequestScoped
    static class PerRequest extends Receiver {}

    @ApplicationScoped
    static class ByHand extends Receiver {}

    @Cryo
    @ApplicationScoped
    static class ScopedSender extends Sender {}

    @InterceptorBinding
    @Retention(RetentionPolicy.RUNTIME)
    @interface Tagged {}

    @Tagged
    @Stereotype
    @Retention(RetentionPolicy.RUNTIME)
    @interface TaggedStereotype {}

    @Tagged
    @Interceptor
    @Priority(1)
    static class Tagger {
        @AroundInvoke
        @SuppressWarnings("unchecked")
        Object tag(InvocationContext call) throws Exception {
            if (call.getMethod().getName().equals("beforeSendText")) {
                Box<String> message = (Box<String>) call.getParameters()[1];
                message.set(message.get() + " interceptor");
            }
            return call.proceed();
        }
    }

    @Cryo
    @Dependent
    static class InterceptedMethod extends Named {
        @Tagged
        @Override
        public boolean afterReceiveText(CryoSession session, Box<String> message) {
            return true;
        }
    }

    @Cryo
    @Tagged
    @ApplicationScoped
    static class InterceptedClass extends Receiver {}

    @Cryo
    @TaggedStereotype
    @ApplicationScoped
    static class Stereotyped extends Receiver {}

    interface Decorated extends CryoExtension {}

    @Cryo
    @ApplicationScoped
    static class DecoratedReceiver extends Receiver implements Decorated {}

    @Decorator
    @Priority(1)
    abstract static class SendingDecorator implements Decorated {
        @Inject
        @Delegate
        @Any
        Decorated delegate;

        @Override
        public boolean beforeSendText(CryoSession session, Box<String> message) {
            message.set(message.get() + " decorator");
            return delegate.beforeSendText(session, message);
        }
    }

    static class ProducedReceiver extends Receiver {}

    static class ProducedSender extends Sender {}

    static class ProducedPerRequest extends Sender {}

    @Dependent
    static class Producers {
        @Cryo
        @Produces
        @ApplicationScoped
        CryoExtension receiver() {
            return new ProducedReceiver();
        }

        /** The declared class has no hook, but the instance has one. */
        @Cryo
        @Produces
        @ApplicationScoped
        Named sender() {
            return new ProducedSender();
        }

        @Cryo
        @Produces
        @RequestScoped
        Named perRequest() {
            return new ProducedPerRequest();
        }
    }
}
