package example.chat;

import io.cryo.Box;
import io.cryo.Cryo;
import io.cryo.CryoExtension;
import io.cryo.CryoSession;
import jakarta.enterprise.context.ApplicationScoped;

/** Folds each incoming text into one line, and drops it if nothing is left. */
@Cryo
@ApplicationScoped
public class OneLine implements CryoExtension {
    @Override
    public String name() {
        return "one-line";
    }

    @Override
    public boolean afterReceiveText(CryoSession session, Box<String> message) {
        message.set(message.get().replaceAll("[\\h\\v]+", " ").strip());
        return !message.get().isEmpty();
    }
}
