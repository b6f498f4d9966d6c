package io.cryo.runtimes.secured;

import jakarta.servlet.ServletException;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;

/** The pages of an application with a login, and its two ways to log out. */
@WebServlet({"/home", "/login", "/logout", "/invalidate"})
@SuppressWarnings("serial")
public class LoginPages extends HttpServlet {
    @Override
    protected void service(HttpServletRequest request, HttpServletResponse response)
            throws ServletException, IOException {
        switch (request.getServletPath()) {
            case "/logout" -> request.logout();
            case "/invalidate" -> request.getSession().invalidate();
            default -> request.getSession();
        }
        response.getWriter().write(String.valueOf(request.getRemoteUser()));
    }
}
