<?xml version="1.0" encoding="UTF-8"?>
<server>
  <featureManager>
    <feature>websocket-2.1</feature>
    <feature>cdi-4.0</feature>
    <feature>concurrent-3.0</feature>
    <feature>jndi-1.0</feature>
    <feature>jsonb-3.0</feature>
    <feature>mpConfig-3.1</feature>
  </featureManager>

  <variable name="http.port" defaultValue="8080"/>
  <httpEndpoint id="defaultHttpEndpoint" host="127.0.0.1" httpPort="${http.port}" httpsPort="-1"/>
  <webApplication location="chat.war" contextRoot="/"/>
</server>
