package io.cryo.internal.rpc;

import io.cryo.CryoServer;
import io.cryo.internal.beans.BeanMethod;
import io.cryo.internal.config.Settings;
import io.cryo.internal.feature.Feature;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.session.ExtensionChain;
import io.cryo.internal.topic.TopicHub;
import io.cryo.internal.util.Host;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.OptionalApi;
import io.cryo.rpc.RpcMethod;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Serves JSON-RPC, as the last of the extensions, if {@code cryo.rpc.enabled} is set. */
public final class RpcFeature implements Feature {
    private static final Log LOG = Log.of(RpcFeature.class);

    @Override
    public void install(ServerContext server) {
        Settings settings = server.settings();
        RpcExtension.Limits limits = new RpcExtension.Limits(
                settings.bytes("cryo.rpc.max-request-size", 1 << 20),
                settings.count("cryo.rpc.max-batch-size", 100),
                server.sessions().settings().maxMessageSize());
        List<Host.Bean> beans = server.host().beans(type -> BeanMethod.existsIn(type, RpcMethod.class));
        if (!settings.flag("cryo.rpc.enabled", server.isDemo())) {
            beans.forEach(
                    bean -> LOG.warn(bean.type().getName() + " has an @RpcMethod, but cryo.rpc.enabled is not set"));
            return;
        }
        if (!beans.isEmpty()) {
            OptionalApi.JSON_B.require("An @RpcMethod");
        }
        Map<String, Procedure> procedures = new HashMap<>(BeanProcedure.findAll(server.host(), server.timers()));
        procedures.putAll(new TopicProcedures(server.service(TopicHub.class), server.extensions()).all());
        procedures.put("cryo.refresh", new TokenRefresh(server.authenticator(), server.completions()));
        server.extensions()
                .register(
                        new RpcExtension(procedures, limits),
                        ExtensionChain.BUILT_IN,
                        server.service(CryoServer.class));
    }
}
