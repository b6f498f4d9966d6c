package io.cryo.internal.rpc;

import io.cryo.Protocol;
import io.cryo.internal.json.Json;
import io.cryo.support.CryoWire.Sid;
import io.cryo.support.FakeCryoClient;
import io.cryo.support.TestNode;
import jakarta.json.JsonObject;
import jakarta.json.JsonValue;

/** Speaks JSON-RPC on a test node. JSON is written with single quotes. */
record RpcClient(FakeCryoClient cryo) {
    RpcClient(TestNode node, String token) {
        this(FakeCryoClient.connect(node, Sid.fresh(Protocol.CRYO_2), token));
    }

    static JsonValue json(String text) {
        return Json.parse(text.replace('\'', '"')).orElseThrow();
    }

    void send(String text) {
        cryo.sendText(text.replace('\'', '"'));
    }

    JsonValue next() {
        return Json.parse(cryo.nextText()).orElseThrow();
    }

    void request(String method, String params) {
        send("{'jsonrpc':'2.0','id':1,'method':'" + method + "','params':" + params + "}");
    }

    /** The result, or the error object. */
    JsonValue call(String method, String params) {
        request(method, params);
        JsonObject reply = next().asJsonObject();
        return reply.getOrDefault("result", reply.get("error"));
    }

    int errorOf(String method, String params) {
        return call(method, params).asJsonObject().getInt("code");
    }

    /** The parameters of the next notification, which must be of that method. */
    JsonObject notified(String method) {
        JsonObject notification = next().asJsonObject();
        if (!notification.getString("method", "").equals(method)) {
            throw new AssertionError("Expected " + method + " but got " + notification);
        }
        return notification.getJsonObject("params");
    }
}
