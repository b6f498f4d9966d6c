package io.cryo.runtimes;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.util.LinkedHashMap;
import java.util.Map;

/** One browser's cookies for an application with a form login. */
final class Browser {
    private final Deployed app;
    private final Map<String, String> cookies = new LinkedHashMap<>();

    Browser(Deployed app, String user) {
        this.app = app;
        get("/home");
        send(HttpRequest.newBuilder(app.http("/j_security_check"))
                .header("Content-Type", "application/x-www-form-urlencoded")
                .POST(BodyPublishers.ofString("j_username=" + user + "&j_password=" + Server.PASSWORD)));
        assertThat(get("/home").body()).isEqualTo(user);
    }

    HttpResponse<String> get(String path) {
        return send(HttpRequest.newBuilder(app.http(path)));
    }

    HttpResponse<String> send(HttpRequest.Builder request) {
        HttpResponse<String> response = Deployed.send(cookies.isEmpty() ? request : request.headers(headers()));
        for (String cookie : response.headers().allValues("Set-Cookie")) {
            String pair = cookie.split(";", 2)[0];
            cookies.put(pair.split("=", 2)[0], pair);
        }
        return response;
    }

    String cookie() {
        return String.join("; ", cookies.values());
    }

    /** What the browser sends with a request from one of the application's own pages. */
    String[] headers() {
        return new String[] {"Cookie", cookie(), "Origin", "http://" + Jvm.LOOPBACK + ":" + app.port()};
    }
}
