package io.cryo.bench.app.extension;

import io.cryo.Box;
import io.cryo.Cryo;
import io.cryo.CryoExtension;
import io.cryo.CryoServer;
import io.cryo.CryoSession;
import jakarta.enterprise.context.ApplicationScoped;

/** Sees every incoming binary message and no outgoing one, so it should leave the cost of a send as it is. */
@Cryo
@ApplicationScoped
public class ReceiveOnlyExtension implements CryoExtension {
    @Override
    public String name() {
        return "receive-only";
    }

    /** The benchmark waits for this line, so that it never measures a server which has overlooked the extension. */
    @Override
    public void onRegister(CryoServer server) {
        System.out.println("The extension is registered");
    }

    @Override
    public boolean afterReceiveBinary(CryoSession session, Box<byte[]> message) {
        return message.get().length > 0;
    }
}
