package io.cryo.internal.cable;

import io.cryo.cable.CableChannel;
import io.cryo.internal.runtime.Host;
import io.cryo.internal.runtime.Log;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** The channels by name, found and checked at the start. A bean may take the place of a built-in channel. */
final class Channels {
    private static final Log LOG = Log.of(Channels.class);

    private final Map<String, BeanChannel> beans = new TreeMap<>();
    private final Map<String, Channel> all;

    Channels(Host host, StreamChannels builtIn) {
        for (Host.Bean bean : host.beans(type -> type.isAnnotationPresent(CableChannel.class))) {
            BeanChannel channel = new BeanChannel(bean);
            BeanChannel other = beans.put(channel.name(), channel);
            if (other != null) {
                throw new IllegalArgumentException(
                        "Both " + other + " and " + channel + " are the channel " + channel.name());
            }
        }
        all = new HashMap<>(builtIn.byName());
        all.putAll(beans);
    }

    Optional<Channel> find(String name) {
        return Optional.ofNullable(all.get(name));
    }

    void warnIfUnserved() {
        if (!beans.isEmpty()) {
            LOG.warn("No client can reach the channels " + beans.keySet() + " until cryo.cable.enabled is true");
        }
    }
}
